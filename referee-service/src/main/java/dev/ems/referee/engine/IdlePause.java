package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.bucket.CheckpointProgress;
import dev.ems.referee.engine.bucket.WorldClock;
import dev.ems.referee.engine.epoch.RoundConfirmer;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * Stops an empty world's rounds while they would change nothing, and stops its clock with them.
 *
 * <p>The members need not agree. Each stops closing rounds after one of the same few, and starts again as soon as it has
 * something to do or hears that another has. So one that stops alone only holds the others up for a round trip.
 */
final class IdlePause {
    /** It stops only after a multiple of this, and only if so many rounds have done nothing. */
    private static final int EVERY_ROUNDS = 64;
    /** A member whose last rounds are not confirmed by now goes on, before it could take the others' silence for death. */
    private static final long SETTLE_US = 700_000;
    /** With longer rounds, one that goes on would hear too late from those that have stopped. */
    private static final int LONGEST_ROUND_US = 250_000;

    private static final long RUNNING = -1;

    private final WorldState<?, ?> state;
    private final WorldClock clock;
    private final BatchLog log;
    private final RoundConfirmer confirmer;
    private final CheckpointProgress checkpoints;
    private final BooleanSupplier hasNothingToDo;
    /** The last round that was closed before it stopped. */
    private long lastRound = RUNNING;

    private long stoppedAtUs;
    private long changedInRound;
    private long notBeforeRound;
    private boolean disturbed;

    IdlePause(
            WorldState<?, ?> state,
            WorldClock clock,
            BatchLog log,
            RoundConfirmer confirmer,
            CheckpointProgress checkpoints,
            BooleanSupplier hasNothingToDo) {
        this.state = state;
        this.clock = clock;
        this.log = log;
        this.confirmer = confirmer;
        this.checkpoints = checkpoints;
        this.hasNothingToDo = hasNothingToDo;
        this.changedInRound = state.round() + 1;
    }

    void ran(List<Batch> bucket, RoundOutcome outcome) {
        if (!state.players().isEmpty()
                || !state.departed().isEmpty()
                || !outcome.didNothing()
                || bucket.stream().anyMatch(batch -> batch.getActionsCount() > 0)) {
            changedInRound = state.round();
        }
    }

    /** Something has come that needs the rounds, or an answer. */
    void disturb() {
        disturbed = true;
    }

    /** Call before each use of the clock that closes rounds. Returns whether the rounds have just started again. */
    boolean update(long lastClosed, long nowUs) {
        boolean wasDisturbed = disturbed;
        disturbed = false;
        if (lastRound == RUNNING) {
            if (lastClosed % EVERY_ROUNDS == 0
                    && !wasDisturbed
                    && lastClosed >= notBeforeRound
                    && mayStopAfter(lastClosed)) {
                lastRound = lastClosed;
                stoppedAtUs = nowUs;
            }
            return false;
        }
        if (!wasDisturbed && mayStopAfter(lastRound) && (isSettled() || nowUs - stoppedAtUs < SETTLE_US)) {
            return false;
        }
        clock.resumeAfter(Math.max(lastRound, log.newestRound()), state.schedule(), nowUs);
        notBeforeRound = lastRound + EVERY_ROUNDS;
        lastRound = RUNNING;
        return true;
    }

    private boolean mayStopAfter(long round) {
        return round - changedInRound >= EVERY_ROUNDS
                && round - state.round() < EVERY_ROUNDS / 2
                && checkpoints.storedRound() >= changedInRound
                && state.schedule().latest().getRoundUs() <= LONGEST_ROUND_US
                && log.newestRound() <= round
                && hasNothingToDo.getAsBoolean();
    }

    /** Whether it closes no rounds. Its clock then means nothing to the others. */
    boolean isStopped() {
        return lastRound != RUNNING;
    }

    /** Whether every round is confirmed too, so that nothing is left to do until an input comes. */
    boolean isSettled() {
        return isStopped() && confirmer.confirmedRound() >= lastRound;
    }
}
