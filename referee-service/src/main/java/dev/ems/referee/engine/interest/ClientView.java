package dev.ems.referee.engine.interest;

import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.referee.engine.world.PlayerState;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What one connected player has been shown. */
public final class ClientView<A extends Record, I extends Record> {
    final PlayerState<A, I> self;
    final NoticeQueue notices;
    final Map<Integer, VisibleNeighbour<A, I>> visible = new LinkedHashMap<>(4);
    final Set<Long> entities = new LinkedHashSet<>(4);
    long lastEventSeen;
    boolean fresh = true;
    long refreshRound = VisibleNeighbour.NO_REFRESH;

    public ClientView(PlayerState<A, I> self, long lastEventSeen, NoticeQueue notices) {
        this.self = self;
        this.lastEventSeen = lastEventSeen;
        this.notices = notices;
    }

    public void changeRelay(RelayChange change) {
        VisibleNeighbour<A, I> neighbour = visible.get(change.getPlayer());
        if (neighbour != null) {
            neighbour.relayed = change.getRelayed();
            neighbour.firstRelayRound = Math.max(neighbour.firstRelayRound, change.getFromRound());
            neighbour.nextRelayRound = neighbour.firstRelayRound;
        }
    }

    /** Has an avatar sent once a round has run. Only the client's own and its neighbours' can be asked for. */
    public void refresh(int player, long round) {
        VisibleNeighbour<A, I> neighbour = visible.get(player);
        if (neighbour != null) {
            neighbour.refreshRound = round;
        } else if (player == self.id()) {
            refreshRound = round;
        }
    }

    /** The ids of the neighbours who are on the relay, or of those who are not. */
    public List<Integer> neighbours(boolean relayed) {
        return visible.values().stream()
                .filter(neighbour -> neighbour.relayed == relayed)
                .map(neighbour -> neighbour.target.id())
                .toList();
    }

    public boolean isRelayed(int player) {
        VisibleNeighbour<A, I> neighbour = visible.get(player);
        return neighbour != null && neighbour.relayed;
    }

    public void send(Notice.Builder notice) {
        notices.add(notice.build());
    }
}
