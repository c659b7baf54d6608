package dev.ems.referee.engine.interest;

import static java.util.Objects.requireNonNull;

import dev.ems.game.Position;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.KeptEvent;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.SpatialGrid;
import dev.ems.referee.engine.world.WorldState;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The recent game events, each with the players who were to get it when it happened.
 *
 * <p>An event cannot be taken back, as an avatar can by a correction. A mirror that is cut off may run rounds which the
 * others then run differently, so an event goes out only once its round is confirmed. A client that resumes names the
 * last event that it saw, and can name any. So the audience is fixed here, and not by where the player stands later.
 */
public final class EventLog {
    /** With {@link #MAX_EVENTS}, what a mirror holds for players who are away or slow. It fits a hand-over. */
    private static final int MAX_BYTES = 8 << 20;

    public static final int MAX_EVENTS = 4 * Limits.EVENTS_PER_ROUND;

    private final WorldState<?, ?> state;
    private final Runnable onDropped;
    private final NavigableMap<Long, KeptEvent> byNumber = new TreeMap<>();
    /** A flood is mostly of these, so they give way first. */
    private final NavigableSet<Long> large = new TreeSet<>();

    private long bytes;

    /** {@code onDropped} hears of each event that gives way to newer ones while a player could still ask for it. */
    public EventLog(WorldState<?, ?> state, Runnable onDropped) {
        this.state = state;
        this.onDropped = onDropped;
    }

    /** Takes the events of the round that has just run. */
    public void add(List<RoundOutcome.Emission> emissions) {
        double radius = emissions.isEmpty() ? 0 : state.interestRadius();
        SpatialGrid<PlayerState<?, ?>> grid = null;
        for (RoundOutcome.Emission emission : emissions) {
            KeptEvent.Builder kept =
                    KeptEvent.newBuilder().setRound(state.round()).setEvent(emission.event());
            Position position = emission.position();
            if (emission.player() != 0) {
                kept.addPlayers(emission.player());
            } else if (position == null) {
                kept.setPlayersThrough(state.lastPlayer());
            } else {
                grid = grid != null ? grid : new SpatialGrid<>(radius, state.players(), PlayerState::position);
                Set<Integer> near = new TreeSet<>();
                grid.forEachNear(position, radius, player -> near.add(player.id()));
                kept.addAllPlayers(near);
            }
            keep(kept.build());
        }
    }

    public void keep(KeptEvent event) {
        byNumber.put(event.getEvent().getNumber(), event);
        bytes += event.getSerializedSize();
        if (event.getEvent().getValue().size() > NoticeQueue.SMALL_EVENT_BYTES) {
            large.add(event.getEvent().getNumber());
        }
        while (bytes > MAX_BYTES || byNumber.size() > MAX_EVENTS) {
            remove(bytes > MAX_BYTES && !large.isEmpty() ? large.first() : byNumber.firstKey());
            onDropped.run();
        }
    }

    /** A player who has been away for the grace period is no longer in the world, so nobody can ask for older events. */
    public void forgetExpired(long confirmedRound) {
        long round = state.schedule()
                .roundAfter(confirmedRound, -2 * state.settings().getGraceUs());
        while (!byNumber.isEmpty() && byNumber.firstEntry().getValue().getRound() < round) {
            remove(byNumber.firstKey());
        }
    }

    private void remove(long number) {
        large.remove(number);
        bytes -= requireNonNull(byNumber.remove(number)).getSerializedSize();
    }

    public Collection<KeptEvent> all() {
        return Collections.unmodifiableCollection(byNumber.values());
    }

    /** Tells a client the confirmed events that it lacks. */
    public void deliver(ClientView<?, ?> view, long confirmedRound) {
        view.eventsRound = confirmedRound;
        if (view.lastEventSeen >= state.lastEvent()) {
            return;
        }
        for (KeptEvent kept : byNumber.tailMap(view.lastEventSeen, false).values()) {
            if (kept.getRound() > confirmedRound) {
                return;
            }
            view.lastEventSeen = kept.getEvent().getNumber();
            if (isFor(kept, view.self.id())) {
                view.notices.addEvent(kept.getEvent(), kept.getPlayersCount() == 1);
            }
        }
    }

    /** Player ids rise with each join, and start again after the highest. */
    private static boolean isFor(KeptEvent kept, int player) {
        return kept.getPlayersThrough() == 0
                ? Collections.binarySearch(kept.getPlayersList(), player) >= 0
                : Math.floorMod(kept.getPlayersThrough() - player, Integer.MAX_VALUE) < Integer.MAX_VALUE / 2;
    }
}
