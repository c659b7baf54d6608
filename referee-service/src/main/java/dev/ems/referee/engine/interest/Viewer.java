package dev.ems.referee.engine.interest;

import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.referee.engine.world.Resident;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What one connected player has been shown. */
public final class Viewer<A extends Record, I extends Record> {
    final Resident<A, I> self;
    final NoticeQueue notices;
    final Map<Integer, Watch<A, I>> watches = new LinkedHashMap<>(4);
    final Set<Long> entities = new LinkedHashSet<>(4);
    long lastEventSeen;
    boolean fresh = true;
    long refreshRound = Watch.NO_REFRESH;

    public Viewer(Resident<A, I> self, long lastEventSeen, NoticeQueue notices) {
        this.self = self;
        this.lastEventSeen = lastEventSeen;
        this.notices = notices;
    }

    public void changeRelay(RelayChange change) {
        Watch<A, I> watch = watches.get(change.getPlayer());
        if (watch != null) {
            watch.relayed = change.getRelayed();
            watch.firstRelayRound = Math.max(watch.firstRelayRound, change.getFromRound());
            watch.nextRelayRound = watch.firstRelayRound;
        }
    }

    /** Has an avatar sent once a round has run. Only the viewer's own and its neighbours' can be asked for. */
    public void refresh(int player, long round) {
        Watch<A, I> watch = watches.get(player);
        if (watch != null) {
            watch.refreshRound = round;
        } else if (player == self.id()) {
            refreshRound = round;
        }
    }

    /** The ids of the neighbours who are on the relay, or of those who are not. */
    public List<Integer> neighbours(boolean relayed) {
        return watches.values().stream()
                .filter(watch -> watch.relayed == relayed)
                .map(watch -> watch.target.id())
                .toList();
    }

    public boolean isRelayed(int player) {
        Watch<A, I> watch = watches.get(player);
        return watch != null && watch.relayed;
    }

    public void tell(Notice.Builder notice) {
        notices.add(notice.build());
    }
}
