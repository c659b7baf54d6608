package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.LinkReport;
import dev.ems.protocol.internal.proto.NeighbourSample;
import dev.ems.referee.engine.interest.ClientView;
import dev.ems.referee.engine.lag.LagHistory;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Counts what goes wrong on one connection, and hands a sample to the {@link LagHistory} every few seconds. */
final class ConnectionSampler {
    /** A client needs about this long to find its rhythm, and its updates are late meanwhile. */
    private static final long SETTLING_US = 1_500_000;

    private static final int LISTED_NEIGHBOURS = 32;

    private final LagHistory history;
    private final long account;
    private long sinceUs;
    private int rounds;
    private int lateRounds;
    private int corrections;
    private long arrived;
    private long highestCounter = -1;
    private long sampledCounter = -1;

    ConnectionSampler(LagHistory history, long account, long nowUs) {
        this.history = history;
        this.account = account;
        this.sinceUs = nowUs + SETTLING_US;
        history.setConnected(account, true);
    }

    /** A link numbers its datagrams, so the gaps are its losses. */
    void onDatagram(long counter) {
        arrived++;
        highestCounter = Math.max(highestCounter, counter);
    }

    /** Counts the round that has just run, and returns whether a sample is due. */
    boolean ran(PlayerState<?, ?> player, WorldState<?, ?> state, long nowUs) {
        if (nowUs < sinceUs) {
            arrived = 0;
            sampledCounter = highestCounter;
            return false;
        }
        rounds++;
        lateRounds += player.wasLateIn(state) ? 1 : 0;
        corrections += player.conflictRound() == state.round() ? 1 : 0;
        return nowUs - sinceUs >= LagLimits.SAMPLE_US;
    }

    void sample(ClientView<?, ?> view, LinkReport report, boolean udp, long nowUs) {
        if (rounds == 0 || nowUs - sinceUs < LagLimits.SAMPLE_US / 5) {
            return;
        }
        List<NeighbourSample> neighbours = new ArrayList<>(view.sampleNeighbours(report, nowUs));
        neighbours.sort(Comparator.comparingDouble(LagLimits::severity).reversed());
        long sent = highestCounter - sampledCounter;
        // On the control stream nothing is lost but the probes for a way back to UDP.
        int lostPerMille = sent == 0 ? 1000 : udp ? LagLimits.perMille(sent - arrived, sent) : 0;
        ConnectionSample.Builder sample = ConnectionSample.newBuilder()
                .setEndedAtUs(nowUs)
                .setRounds(rounds)
                .setLateRounds(lateRounds)
                .setCorrections(corrections)
                .setLostPerMille(lostPerMille)
                .setRoundTripUs(Math.max(0, report.getRefereeRoundTripUs()))
                .setUdp(udp)
                .setNeighbours(neighbours.size())
                .setBadLinks((int) neighbours.stream()
                        .filter(link ->
                                LagLimits.severity(link) >= 1 && link.getLatePerMille() < LagLimits.LATE_PER_MILLE)
                        .count())
                .setTroubledNeighbours((int) neighbours.stream()
                        .filter(link -> LagLimits.severity(link) >= 1)
                        .count());
        if (sample.getTroubledNeighbours() > 0) {
            sample.setWorstNeighbour(neighbours.get(0));
        }
        history.add(account, sample.build(), neighbours.subList(0, Math.min(LISTED_NEIGHBOURS, neighbours.size())));
        sinceUs = nowUs;
        sampledCounter = highestCounter;
        arrived = 0;
        rounds = 0;
        lateRounds = 0;
        corrections = 0;
    }

    void close() {
        history.setConnected(account, false);
    }
}
