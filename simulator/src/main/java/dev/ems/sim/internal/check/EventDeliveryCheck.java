package dev.ems.sim.internal.check;

import dev.ems.game.Position;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.GameEvent;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.SimClient;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/**
 * A client gets only the events that were meant for it, which is part of Secrecy. An honest one gets each of them once
 * and in order, which is part of Convergence.
 */
final class EventDeliveryCheck extends InvariantCheck {
    /** Far more than a client that resumes can ask for again in a test. */
    private static final int DELIVERED_KEPT = 4096;

    private static final class Inbox {
        final NavigableMap<Long, GameEvent> meant = new TreeMap<>();
        final long history;
        long delivered;

        Inbox(long history) {
            this.history = history;
        }
    }

    private final Map<Long, Inbox> bySession = new HashMap<>();

    EventDeliveryCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    void confirmed(RoundVersion version) {
        WorldState<?, ?> state = version.state();
        for (RoundOutcome.Emission emission : version.events()) {
            Position position = emission.position();
            for (PlayerState<?, ?> player : state.players()) {
                if ((emission.player() == 0 || emission.player() == player.id())
                        && (position == null || position.distanceTo(player.position()) <= state.interestRadius())) {
                    bySession
                            .compute(
                                    player.identity().getSession(),
                                    (session, old) -> old != null && old.history == state.history()
                                            ? old
                                            : new Inbox(state.history()))
                            .meant
                            .put(emission.event().getNumber(), emission.event());
                }
            }
        }
    }

    @Override
    public void heard(SimClient<?, ?> client, Notice notice) {
        if (!notice.hasEvent()) {
            return;
        }
        long number = notice.getEvent().getNumber();
        Inbox inbox = bySession.get(client.sessionId());
        if (inbox == null || !Objects.equals(notice.getEvent(), inbox.meant.get(number))) {
            rounds.fail("Secrecy", client.name() + " got event " + number + ", which no confirmed round meant for it");
            return;
        }
        Long due = inbox.meant.higherKey(inbox.delivered);
        if (client.isHonest() && (due == null || due > number || (due < number && !hasDropped()))) {
            rounds.fail(
                    "Convergence",
                    client.name() + " got event " + number + " where " + (due == null ? "none" : due) + " was due");
        }
        inbox.delivered = Math.max(inbox.delivered, number);
        if (inbox.meant.size() > DELIVERED_KEPT && inbox.meant.firstKey() < inbox.delivered) {
            inbox.meant.pollFirstEntry();
        }
    }

    /** Past its limit, a mirror drops events and counts them. So it does for a client whose link is too slow for them. */
    private boolean hasDropped() {
        return cluster.mirrors().stream()
                .anyMatch(mirror -> mirror.metrics().drops().get(DropReason.OVERFLOW) > 0);
    }

    @Override
    void finish() {

        for (SimClient<?, ?> client : cluster.clients()) {
            Inbox inbox = client.isHonest() && client.isPlaying() ? bySession.get(client.sessionId()) : null;
            Long due = inbox == null ? null : inbox.meant.higherKey(inbox.delivered);
            long session = due == null ? 0 : client.sessionId();
            if (due != null
                    && !hasDropped()
                    && rounds.ever(
                            session,
                            0,
                            rounds.patienceBefore(session, rounds.newest(session)),
                            past -> past.lastEvent() >= due)) {
                rounds.fail("Convergence", client.name() + " never got event " + due);
            }
        }
    }
}
