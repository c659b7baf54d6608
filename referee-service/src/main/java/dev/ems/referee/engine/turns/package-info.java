/** The turns of a world with an exchange: which commitments and reveals count, and when a turn runs. It is part of a bucket,
 * and so deterministic. */
@NullMarked
package dev.ems.referee.engine.turns;

import org.jspecify.annotations.NullMarked;
