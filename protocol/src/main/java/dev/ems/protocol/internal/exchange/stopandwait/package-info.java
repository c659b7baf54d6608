/** Stop-and-wait. */
@NullMarked
package dev.ems.protocol.internal.exchange.stopandwait;

import org.jspecify.annotations.NullMarked;
