/**
 * Who a world's members are, and how that changes without two histories.
 *
 * <p>A bucket needs every member's batch, so a member that dies stops the world. The survivors cannot simply go on
 * without it, because its last batches may have reached only some of them. So one of them asks the others to stop
 * taking its batches and to hand over those they hold, and then stores the next epoch, with those batches, by
 * compare-and-set. The database picks one proposal; every mirror follows it; whoever it leaves out starts again from
 * a snapshot. A joining member is added the same way, from a round that nobody has run yet.
 */
@NullMarked
package dev.ems.referee.engine.epoch;

import org.jspecify.annotations.NullMarked;
