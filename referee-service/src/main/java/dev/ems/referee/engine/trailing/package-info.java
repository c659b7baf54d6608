/**
 * Trailing State Synchronization (EMS paper, 2.2): states that run ahead of the bucket on whatever has arrived, so
 * that players hear of a hit sooner. The bucket's state is the last trailing one. It alone waits for every batch, so
 * it alone is true, and events, entities and saves come only from it.
 */
@NullMarked
package dev.ems.referee.engine.trailing;

import org.jspecify.annotations.NullMarked;
