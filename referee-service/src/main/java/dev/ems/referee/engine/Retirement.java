package dev.ems.referee.engine;

import dev.ems.protocol.internal.storage.Epochs;
import dev.ems.referee.engine.epoch.Lookout;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.world.WorldState;
import org.jspecify.annotations.Nullable;

/**
 * A member's way out of a world. The others go on without it. If all are leaving, the oldest stores a last checkpoint,
 * and then the epoch after which nobody runs the world.
 */
final class Retirement<A extends Record, I extends Record> {
    private static final long TIMEOUT_US = 3_000_000;
    private static final long REPEAT_US = 1_000_000;

    /** Why the member leaves. */
    enum Motive {
        /** Its process is stopping, or the world has been placed elsewhere. */
        DRAIN,
        DIVERGENCE,
        FAILURE,
        /** The world is so far behind its clock that starting again is quicker than catching up. */
        OVERLOAD
    }

    private final Context<A, I> context;
    private final Rounds<A, I> rounds;
    private final Roster roster;
    private final Lookout lookout;
    private final Archivist<A, I> archivist;
    private final Motive motive;
    private final long deadlineUs;
    private @Nullable WorldState<A, I> last;
    private boolean hurried;
    private long writeAtUs = Long.MIN_VALUE;
    private long proposeAtUs = Long.MIN_VALUE;

    Retirement(
            Context<A, I> context,
            Rounds<A, I> rounds,
            Roster roster,
            Lookout lookout,
            Archivist<A, I> archivist,
            Motive motive,
            long nowUs) {
        this.context = context;
        this.rounds = rounds;
        this.roster = roster;
        this.lookout = lookout;
        this.archivist = archivist;
        this.motive = motive;
        this.deadlineUs = nowUs + TIMEOUT_US + 4 * rounds.load.workUs();
        this.hurried = motive == Motive.DRAIN;
    }

    /** The process must stop soon, so it no longer waits for a database that is down. */
    void hurry() {
        hurried = true;
    }

    /** Returns false when there is no more to wait for. */
    boolean tick(long nowUs) {
        if (motive == Motive.DIVERGENCE) {
            return nowUs <= deadlineUs;
        }
        if (roster.isOldest() && roster.others().stream().allMatch(lookout::hasQuit) && close(nowUs) && !hurried) {
            // It holds the only copy of what was confirmed since the last checkpoint.
            return true;
        }
        if (nowUs > deadlineUs && rounds.confirmations.round() > rounds.storedRound()) {
            rounds.stateAfter(rounds.confirmations.round()).ifPresent(confirmed -> archivist.write(confirmed, 0));
        }
        return nowUs <= deadlineUs;
    }

    /** Returns whether it is waiting for the database alone. */
    private boolean close(long nowUs) {
        long confirmable = rounds.ledger.lastConfirmable();
        if (last == null || last.round() > confirmable) {
            last = rounds.stateAfter(confirmable).orElse(null);
        }
        if (last == null || last.round() > rounds.confirmations.round()) {
            return false;
        }
        if (writeAtUs == Long.MIN_VALUE || (last.round() > rounds.storedRound() && nowUs >= writeAtUs)) {
            writeAtUs = nowUs + REPEAT_US;
            archivist.write(last, motive == Motive.OVERLOAD ? rounds.load.neededUs() : 0);
        }
        if (last.round() <= rounds.storedRound() && nowUs >= proposeAtUs) {
            proposeAtUs = nowUs + REPEAT_US;
            context.output().proposeEpoch(Epochs.closing(roster.number() + 1));
        }
        return true;
    }
}
