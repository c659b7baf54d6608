package dev.ems.sim.internal.check;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.PlayerSnapshot;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Part of Durability: a world starts again from just what was stored, and no earlier start confirms after that. */
final class LineageCheck extends InvariantCheck {
    private final Map<Long, Snapshot> foundedOn = new HashMap<>();
    private final Map<SimMirror<?, ?>, Long> confirmedRounds = new HashMap<>();
    /** By history, the newest round that any of its mirrors has confirmed. */
    private final Map<Long, Long> furthestConfirmed = new HashMap<>();

    private long newestHistory;

    LineageCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    public void founded(long history) {
        newestHistory = history;
        foundedOn.put(
                history, Objects.requireNonNullElse(cluster.database().checkpoint(), Snapshot.getDefaultInstance()));
    }

    @Override
    void written(@Nullable RoundVersion before, RoundVersion after, List<Batch> bucket) {
        Snapshot checkpoint = foundedOn.remove(after.state().history());
        if (checkpoint == null) {
            return;
        }
        if (after.round() != checkpoint.getRound() + 1) {
            rounds.fail(
                    "Durability",
                    "the world has started with round " + after.round() + ", and its checkpoint is of round "
                            + checkpoint.getRound());
        }
        for (PlayerSnapshot stored : checkpoint.getPlayersList()) {
            TicketBody identity = Tickets.bodyOf(stored.getTicket());
            Departed kept = after.state().departed().getOrDefault(identity.getAccount(), Departed.getDefaultInstance());
            if (after.state().playerOf(identity.getAccount()) == null
                    && !kept.getAvatar().equals(stored.getAvatar())) {
                rounds.fail(
                        "Durability",
                        "the world has started without the avatar that its checkpoint has of " + identity.getName());
            }
        }
    }

    @Override
    public void ticked(SimMirror<?, ?> mirror) {
        RefereeEngine<?, ?> engine = mirror.engine().orElseThrow();
        long round = engine.status().confirmedRound();
        long history = engine.state().map(WorldState::history).orElse(0L);
        Long earlier = confirmedRounds.put(mirror, round);
        // A mirror that was left out may yet hear that the others had confirmed a round, which adds nothing to the
        // lineage.
        boolean extendsLineage = round > furthestConfirmed.getOrDefault(history, 0L);
        furthestConfirmed.merge(history, round, Math::max);
        if (earlier != null && round > earlier && extendsLineage && mirror.isServing() && history < newestHistory) {
            rounds.fail("Durability", mirror.name() + " has confirmed round " + round + " of a second lineage");
        }
    }
}
