/**
 * A world's true state and the function that advances it by one bucket. Everything here is deterministic: the same
 * state and batches give the same bytes on every mirror.
 */
@NullMarked
package dev.ems.referee.engine.world;

import org.jspecify.annotations.NullMarked;
