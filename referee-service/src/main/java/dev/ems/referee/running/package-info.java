/**
 * The worlds that run on this mirror, each an engine on its own thread, and the way in to them.
 */
@NullMarked
package dev.ems.referee.running;

import org.jspecify.annotations.NullMarked;
