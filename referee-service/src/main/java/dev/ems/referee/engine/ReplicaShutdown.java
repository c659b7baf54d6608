package dev.ems.referee.engine;

import dev.ems.protocol.internal.storage.Epochs;
import dev.ems.referee.engine.bucket.CheckpointProgress;
import dev.ems.referee.engine.bucket.RoundLoadEstimator;
import dev.ems.referee.engine.bucket.StateHashComparer;
import dev.ems.referee.engine.epoch.EpochOutput;
import dev.ems.referee.engine.epoch.FailureDetector;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.epoch.RoundConfirmer;
import dev.ems.referee.engine.world.WorldState;
import org.jspecify.annotations.Nullable;

/**
 * A member's way out of a world. The others go on without it. If all are leaving, the oldest stores a last checkpoint,
 * and then the epoch after which nobody runs the world.
 */
final class ReplicaShutdown<A extends Record, I extends Record> {
    private static final long TIMEOUT_US = 3_000_000;
    private static final long REPEAT_US = 1_000_000;

    /** Why the member leaves. */
    enum Reason {
        /** Its process is stopping, or the world has been placed elsewhere. */
        DRAIN,
        DIVERGENCE,
        FAILURE,
        /** The world is so far behind its clock that starting again is quicker than catching up. */
        OVERLOAD
    }

    private final EpochOutput output;
    private final StateHashComparer hashes;
    private final RoundConfirmer confirmer;
    private final CheckpointProgress checkpoints;
    private final RoundProcessor<A, I> executor;
    private final RoundLoadEstimator load;
    private final Membership membership;
    private final FailureDetector failureDetector;
    private final Checkpointer<A, I> checkpointer;
    private final Reason reason;
    private final long deadlineUs;
    private @Nullable WorldState<A, I> last;
    private boolean hurried;
    private long writeAtUs = Long.MIN_VALUE;
    private long proposeAtUs = Long.MIN_VALUE;

    ReplicaShutdown(
            EpochOutput output,
            Membership membership,
            FailureDetector failureDetector,
            StateHashComparer hashes,
            RoundConfirmer confirmer,
            CheckpointProgress checkpoints,
            RoundProcessor<A, I> executor,
            Checkpointer<A, I> checkpointer,
            RoundLoadEstimator load,
            Reason reason,
            long nowUs) {
        this.output = output;
        this.hashes = hashes;
        this.confirmer = confirmer;
        this.checkpoints = checkpoints;
        this.executor = executor;
        this.load = load;
        this.membership = membership;
        this.failureDetector = failureDetector;
        this.checkpointer = checkpointer;
        this.reason = reason;
        this.deadlineUs = nowUs + TIMEOUT_US + 4 * load.workUs();
        this.hurried = reason == Reason.DRAIN;
    }

    /** The process must stop soon, so it no longer waits for a database that is down. */
    void hurry() {
        hurried = true;
    }

    /** Returns false when there is no more to wait for. */
    boolean tick(long nowUs) {
        if (reason == Reason.DIVERGENCE) {
            return nowUs <= deadlineUs;
        }
        if (membership.isOldest()
                && membership.others().stream().allMatch(failureDetector::isLeaving)
                && close(nowUs)
                && !hurried) {
            // It holds the only copy of what was confirmed since the last checkpoint.
            return true;
        }
        if (nowUs > deadlineUs && confirmer.confirmedRound() > checkpoints.storedRound()) {
            executor.stateAfter(confirmer.confirmedRound()).ifPresent(confirmed -> checkpointer.write(confirmed, 0));
        }
        return nowUs <= deadlineUs;
    }

    /** Returns whether it is waiting for the database alone. */
    private boolean close(long nowUs) {
        long confirmable = hashes.lastConfirmable();
        if (last == null || last.round() > confirmable) {
            last = executor.stateAfter(confirmable).orElse(null);
        }
        if (last == null || last.round() > confirmer.confirmedRound()) {
            return false;
        }
        if (writeAtUs == Long.MIN_VALUE || (last.round() > checkpoints.storedRound() && nowUs >= writeAtUs)) {
            writeAtUs = nowUs + REPEAT_US;
            checkpointer.write(last, reason == Reason.OVERLOAD ? load.neededUs() : 0);
        }
        if (last.round() <= checkpoints.storedRound() && nowUs >= proposeAtUs) {
            proposeAtUs = nowUs + REPEAT_US;
            output.proposeEpoch(Epochs.closing(membership.number() + 1));
        }
        return true;
    }
}
