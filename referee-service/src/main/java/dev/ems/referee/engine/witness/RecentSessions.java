package dev.ems.referee.engine.witness;

import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** The tickets of a world's sessions, kept for a while after they have ended, since evidence needs its author's. */
final class RecentSessions {
    /** Longer than a claim can take to reach the master, and its case to be heard. */
    private static final long KEEP_US = 20_000_000;

    private static final int MAX_ENDED = 65_536;

    private record Ended(int player, long endedAtUs) {}

    private final Map<Integer, Ticket> tickets = new HashMap<>();
    private final ArrayDeque<Ended> ended = new ArrayDeque<>();
    private final WorldState<?, ?> state;

    RecentSessions(WorldState<?, ?> state) {
        this.state = state;
        state.players().forEach(player -> tickets.put(player.id(), player.ticket()));
    }

    void ran(RoundOutcome outcome, long nowUs) {
        for (RoundOutcome.Admission admission : outcome.admissions()) {
            PlayerState<?, ?> player = state.player(admission.player());
            if (player != null) {
                tickets.put(player.id(), player.ticket());
            }
        }
        outcome.endings().forEach(ending -> ended.addLast(new Ended(ending.player(), nowUs)));
        while (ended.size() > MAX_ENDED || (!ended.isEmpty() && nowUs - ended.getFirst().endedAtUs > KEEP_US)) {
            tickets.remove(ended.removeFirst().player);
        }
    }

    Optional<Ticket> ticketOf(int player) {
        return Optional.ofNullable(tickets.get(player));
    }
}
