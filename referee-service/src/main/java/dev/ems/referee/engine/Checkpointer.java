package dev.ems.referee.engine;

import com.google.common.base.Verify;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Saved;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.round.Deadlines;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.referee.engine.bucket.CheckpointProgress;
import dev.ems.referee.engine.bucket.ConfirmationQueue;
import dev.ems.referee.engine.bucket.ControlActionQueue;
import dev.ems.referee.engine.connection.WorldTimeSnapshot;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.WorldState;

/**
 * Writes a world's checkpoints, from confirmed rounds only, and reports play time. A checkpoint's transaction also saves
 * the avatars of those who have left and frees their seats, so what is stored is always one cut of the world.
 */
final class Checkpointer<A extends Record, I extends Record> {
    private static final long CHECKPOINT_EVERY_US = 2_000_000;
    private static final long METER_EVERY_US = 5_000_000;

    /** Each younger member waits this much longer for a checkpoint to land, before it writes one itself. */
    private static final long TAKE_OVER_US = 2_000_000;

    /** After a write, the next waits this many times as long as that took, so that no player can keep the database busy. */
    private static final int REST_FACTOR = 3;

    /** Leaves room in a batch. The rest are marked after the next checkpoint. */
    private static final int SAVES_MARKED_AT_ONCE = 1024;

    private final ConfirmationQueue confirmations;
    private final CheckpointProgress checkpoints;
    private final ControlActionQueue actions;
    private final RefereeOutput output;
    private final WorldState<A, I> state;
    private final SnapshotCodec<A, I> snapshots;
    private final Membership membership;

    /** The round of the checkpoint that is on its way, or -1. */
    private long writingRound = -1;

    private long writtenAtUs = Long.MIN_VALUE / 2;
    private long restUntilUs = Long.MIN_VALUE;
    private long storedAtUs;
    private long meterAtUs = Long.MIN_VALUE;

    Checkpointer(
            WorldState<A, I> state,
            SnapshotCodec<A, I> snapshots,
            Membership membership,
            ConfirmationQueue confirmations,
            CheckpointProgress checkpoints,
            ControlActionQueue actions,
            RefereeOutput output,
            long nowUs) {
        this.state = state;
        this.confirmations = confirmations;
        this.checkpoints = checkpoints;
        this.actions = actions;
        this.output = output;
        this.snapshots = snapshots;
        this.membership = membership;
        this.storedAtUs = nowUs;
    }

    /** The oldest member does the work. When it goes, or cannot reach the database, the next finds everything in the state. */
    void tick(long nowUs) {
        if (writingRound > confirmations.round()) {
            writtenAtUs = nowUs;
            return;
        }
        int rank = membership.members().indexOf(membership.self());
        if (rank == 0 && nowUs >= meterAtUs && !state.players().isEmpty()) {
            meterAtUs = Deadlines.next(nowUs, METER_EVERY_US);
            Usage usage = Usage.newBuilder()
                    .addAllVisits(
                            state.players().stream().map(PlayerState::visit).toList())
                    .build();
            confirmations.after(state.round(), () -> output.meter(usage));
        }
        boolean due = nowUs >= Deadlines.next(writtenAtUs, CHECKPOINT_EVERY_US)
                || (writingRound < 0 && checkpoints.isAwaited() && nowUs >= restUntilUs);
        if (due && (rank == 0 || nowUs - storedAtUs > CHECKPOINT_EVERY_US + rank * TAKE_OVER_US)) {
            writingRound = state.round();
            writtenAtUs = nowUs;
            WorldState<A, I> frozen = state.copy();
            confirmations.after(state.round(), () -> write(frozen, 0));
        }
    }

    /** Stores a confirmed state that nothing changes any more. */
    void write(WorldState<A, I> frozen, int restartRoundUs) {
        Verify.verify(frozen.round() <= confirmations.round(), "only a confirmed round may be stored");
        output.writeCheckpoint(
                membership.number(),
                () -> snapshots.takeCheckpoint(frozen).toBuilder()
                        .setRestartRoundUs(restartRoundUs)
                        .build());
    }

    /** A checkpoint of this round has landed, whichever member wrote it. */
    void onStored(long round, boolean isNews, WorldTimeSnapshot time) {
        long nowUs = time.nowUs();
        if (writingRound >= 0 && round >= writingRound) {
            writingRound = -1;
            restUntilUs = nowUs + REST_FACTOR * (nowUs - writtenAtUs);
        }
        if (!isNews) {
            return;
        }
        storedAtUs = nowUs;
        if (membership.isOldest()) {
            state.departed().entrySet().stream()
                    .filter(entry -> entry.getValue().getSavedAtUs() == 0
                            && entry.getValue().getRound() <= round)
                    .limit(SAVES_MARKED_AT_ONCE)
                    .forEach(entry -> actions.submit(Action.newBuilder()
                            .setSaved(Saved.newBuilder()
                                    .setAccount(entry.getKey())
                                    .setAtUs(time.worldUs())
                                    .setSeat(Tickets.bodyOf(entry.getValue().getTicket())
                                            .getSeat()))
                            .build()));
        }
    }

    /** A new epoch has fenced off the write that was on its way. */
    void epochChanged() {
        if (writingRound <= confirmations.round()) {
            writingRound = -1;
        }
    }
}
