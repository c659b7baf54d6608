/** Records a world's confirmed rounds, and runs them again. */
@NullMarked
package dev.ems.referee.engine.recording;

import org.jspecify.annotations.NullMarked;
