package dev.ems.referee.engine.interest;

import com.google.common.primitives.Ints;
import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.LinkReport;
import dev.ems.protocol.internal.proto.NeighbourSample;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.referee.engine.world.PlayerState;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What one connected player has been shown. */
public final class ClientView<A extends Record, I extends Record> {
    /** Fewer rounds say little of a neighbour. */
    private static final int JUDGED_ROUNDS = 20;

    private static final long ABSENT_US = 1_000_000;

    final PlayerState<A, I> self;
    final NoticeQueue notices;
    final Map<Integer, VisibleNeighbour<A, I>> visible = new LinkedHashMap<>(4);
    final Set<Long> entities = new LinkedHashSet<>(4);
    long lastEventSeen;
    /** The last round published. */
    long round;

    long roundUs;
    boolean fresh = true;
    /** In a game with predicted rules: whether it has been told of a change since it last heard which round that was. */
    boolean changed;

    long markedRound;
    /** It has been sent every event up to this round. */
    long eventsRound;

    long refreshRound = VisibleNeighbour.NO_REFRESH;

    public ClientView(PlayerState<A, I> self, long lastEventSeen, NoticeQueue notices) {
        this.self = self;
        this.lastEventSeen = lastEventSeen;
        this.notices = notices;
    }

    public void changeRelay(RelayChange change) {
        VisibleNeighbour<A, I> neighbour = visible.get(change.getPlayer());
        if (neighbour != null) {
            neighbour.changedRound = neighbour.relayed == change.getRelayed() ? neighbour.changedRound : round;
            neighbour.reversion = change.getRelayed() && change.getReason() != Reversion.UNRECOGNIZED
                    ? change.getReason()
                    : Reversion.REVERSION_UNSPECIFIED;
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

    /** Each neighbour's link as it has been since the last call, with what the client reports of the direct ones. */
    public List<NeighbourSample> sampleNeighbours(LinkReport report, long nowUs) {
        Map<Integer, LinkReport.Peer> measured = new HashMap<>();
        report.getDirectList().forEach(peer -> measured.put(peer.getPlayer(), peer));
        List<NeighbourSample> samples = new ArrayList<>(visible.size());
        visible.forEach((id, neighbour) -> {
            LinkReport.Peer direct = neighbour.relayed
                    ? LinkReport.Peer.getDefaultInstance()
                    : measured.getOrDefault(id, LinkReport.Peer.getDefaultInstance());
            samples.add(NeighbourSample.newBuilder()
                    .setAccount(neighbour.target.identity().getAccount())
                    .setName(neighbour.target.identity().getName())
                    .setRelayed(neighbour.relayed)
                    .setAbsent((round - neighbour.target.lastMoveRound()) * roundUs > ABSENT_US)
                    .setIntroduced(!neighbour.theirs.isEmpty())
                    .setReversion(neighbour.reversion)
                    .setChangedAtUs(nowUs - (round - neighbour.changedRound) * roundUs)
                    .setDelayUs(Math.max(0, direct.getDelayUs()))
                    .setLostPerMille(Ints.constrainToRange(direct.getLostPerMille(), 0, 1000))
                    .setLatePerMille(
                            neighbour.rounds < JUDGED_ROUNDS
                                    ? 0
                                    : LagLimits.perMille(neighbour.lateRounds, neighbour.rounds))
                    .build());
            neighbour.rounds = 0;
            neighbour.lateRounds = 0;
        });
        return samples;
    }

    public boolean isRelayed(int player) {
        VisibleNeighbour<A, I> neighbour = visible.get(player);
        return neighbour != null && neighbour.relayed;
    }

    public void send(Notice.Builder notice) {
        notices.add(notice.build());
    }
}
