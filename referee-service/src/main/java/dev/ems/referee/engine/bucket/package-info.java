/**
 * Bucket synchronisation: the batches that mirrors exchange, the clock that closes their rounds, and the hashes that
 * show whether they agree.
 */
@NullMarked
package dev.ems.referee.engine.bucket;

import org.jspecify.annotations.NullMarked;
