package dev.ems.client.internal.engine.view;

import dev.ems.client.LinkStats;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A snapshot of a session's links. */
public record StatsSnapshot(
        String mirror,
        boolean connected,
        boolean udp,
        Duration refereeRoundTrip,
        Duration roundLength,
        String exchange,
        int exchangeDepth,
        Duration exchangeDelay,
        long confirmedRound,
        long directUpdates,
        long relayedUpdates,
        long corrections,
        List<LinkStats.Peer> peers,
        Map<String, Long> drops)
        implements LinkStats {

    static final StatsSnapshot NONE = new StatsSnapshot(
            "", false, false, Duration.ZERO, Duration.ZERO, "", 0, Duration.ZERO, 0, 0, 0, 0, List.of(), Map.of());

    /** One neighbour's link. */
    public record PeerStats(int id, boolean direct, Optional<Duration> roundTrip, double loss)
            implements LinkStats.Peer {}

    StatsSnapshot withDrops(Map<String, Long> counts) {
        return new StatsSnapshot(
                mirror,
                connected,
                udp,
                refereeRoundTrip,
                roundLength,
                exchange,
                exchangeDepth,
                exchangeDelay,
                confirmedRound,
                directUpdates,
                relayedUpdates,
                corrections,
                peers,
                Collections.unmodifiableMap(counts));
    }

    public static Duration micros(long us) {
        return Duration.ofNanos(us * 1000);
    }
}
