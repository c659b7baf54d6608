/** The neighbours, the direct links to them, and the reports on what they send. */
@NullMarked
package dev.ems.client.internal.engine.peers;

import org.jspecify.annotations.NullMarked;
