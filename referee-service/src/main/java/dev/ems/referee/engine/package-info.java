/** A mirror's part in one world, without I/O: messages and time go in, and messages and deadlines come out. One thread at a time calls an engine, and nothing under this package blocks.
 *
 * <p>{@link dev.ems.referee.engine.RefereeEngine} is the way in. Once the mirror has joined the world, it passes each input to a {@code WorldReplica}, which builds the parts. {@code RoundLoop} runs the rounds. */
@NullMarked
package dev.ems.referee.engine;

import org.jspecify.annotations.NullMarked;
