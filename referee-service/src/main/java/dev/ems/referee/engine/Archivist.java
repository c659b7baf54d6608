package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Bar;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Release;
import dev.ems.protocol.internal.proto.Saved;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.referee.engine.bucket.Confirmations;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Makes a world durable: checkpoints, and the avatars of players who have left. Both come from confirmed rounds only.
 * An avatar stays in the replicated state until some mirror has seen its save land, so no one failure loses it.
 */
final class Archivist<A extends Record, I extends Record> {
    private static final long CHECKPOINT_EVERY_US = 2_000_000;
    private static final long SAVE_EVERY_US = 250_000;
    private static final long METER_EVERY_US = 5_000_000;
    private static final long RETRY_US = 2_000_000;
    private static final int SAVES_AT_ONCE = 128;

    private final Context<A, I> context;
    private final WorldState<A, I> state;
    private final Snapshots<A, I> snapshots;
    private final Roster roster;
    private final Confirmations confirmations;
    private final Map<Long, Long> triedUs = new HashMap<>();
    private boolean checkpointWaiting;
    private long nextCheckpointUs = Long.MIN_VALUE;
    private long nextSaveUs = Long.MIN_VALUE;
    private long nextMeterUs = Long.MIN_VALUE;

    Archivist(
            Context<A, I> context,
            WorldState<A, I> state,
            Snapshots<A, I> snapshots,
            Roster roster,
            Confirmations confirmations) {
        this.context = context;
        this.state = state;
        this.snapshots = snapshots;
        this.roster = roster;
        this.confirmations = confirmations;
    }

    /** The oldest member does the work. When it goes, the next one finds everything in the state. */
    void tick(long nowUs) {
        if (!roster.isOldest()) {
            return;
        }
        if (nowUs >= nextMeterUs && !checkpointWaiting && !state.players().isEmpty()) {
            nextMeterUs = nowUs + METER_EVERY_US;
            Usage usage = Usage.newBuilder()
                    .addAllVisits(state.players().stream().map(Resident::visit).toList())
                    .build();
            confirmations.after(state.round(), () -> context.output().meter(usage));
        }
        if (nowUs >= nextCheckpointUs && !checkpointWaiting) {
            nextCheckpointUs = nowUs + CHECKPOINT_EVERY_US;
            checkpointWaiting = true;
            checkpoint(() -> checkpointWaiting = false);
        }
        if (nowUs >= nextSaveUs) {
            nextSaveUs = nowUs + SAVE_EVERY_US;
            saveDeparted(nowUs);
        }
    }

    void checkpoint(Runnable afterwards) {
        WorldState<A, I> frozen = state.copy();
        confirmations.after(state.round(), () -> {
            context.output().writeCheckpoint(roster.number(), () -> snapshots.take(frozen));
            afterwards.run();
        });
    }

    private void saveDeparted(long nowUs) {
        triedUs.values().removeIf(tried -> nowUs - tried > RETRY_US);
        for (Map.Entry<Long, Departed> entry : state.departed().entrySet()) {
            Departed gone = entry.getValue();
            if (gone.getSavedAtUs() == 0
                    && gone.getRound() <= confirmations.round()
                    && triedUs.size() < SAVES_AT_ONCE
                    && triedUs.putIfAbsent(entry.getKey(), nowUs) == null) {
                context.output()
                        .saveAvatar(AvatarSave.newBuilder()
                                .setAccount(entry.getKey())
                                .setGame(state.settings().getGame())
                                .setSeat(Tickets.bodyOf(gone.getTicket()).getSeat())
                                .setAvatar(gone.getAvatar().toByteString())
                                .setVisit(gone.getVisit())
                                .build());
            }
        }
    }

    /** Takes a release one step further: returns the action that bars the seat, or says that it is free once it is. */
    Optional<Action> release(Release release) {
        Bar bar = state.barOn(release.getAccount());
        if (bar == null || bar.getSeat() < release.getSeat()) {
            return Optional.of(Action.newBuilder().setBar(release).build());
        }
        Departed gone = state.departed().get(release.getAccount());
        if (bar.getRound() <= confirmations.round()
                && state.playerOf(release.getAccount()) == null
                && (gone == null || gone.getSavedAtUs() != 0)) {
            context.output()
                    .saveAvatar(AvatarSave.newBuilder()
                            .setAccount(release.getAccount())
                            .setGame(state.settings().getGame())
                            .setSeat(release.getSeat())
                            .build());
        }
        return Optional.empty();
    }

    /** Returns the action that tells every mirror. */
    Action saved(AvatarSave save) {
        triedUs.remove(save.getAccount());
        return Action.newBuilder()
                .setSaved(Saved.newBuilder().setAccount(save.getAccount()).setSeat(save.getSeat()))
                .build();
    }
}
