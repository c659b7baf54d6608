/**
 * Epochs and checkpoints in PostgreSQL, and the queue that keeps a world's thread from waiting on them.
 */
@NullMarked
package dev.ems.referee.store;

import org.jspecify.annotations.NullMarked;
