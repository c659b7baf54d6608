/** When a connection counts as lagging. Referees and the master share these limits. */
@NullMarked
package dev.ems.protocol.internal.lag;

import org.jspecify.annotations.NullMarked;
