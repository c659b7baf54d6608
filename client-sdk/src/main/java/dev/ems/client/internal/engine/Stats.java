package dev.ems.client.internal.engine;

import dev.ems.client.LinkStats;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A snapshot of a session's links. */
record Stats(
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

    static final Stats NONE = new Stats(
            "", false, false, Duration.ZERO, Duration.ZERO, "", 0, Duration.ZERO, 0, 0, 0, 0, List.of(), Map.of());

    record PeerStats(int id, boolean direct, Optional<Duration> roundTrip, double loss) implements LinkStats.Peer {}

    Stats withDrops(Map<String, Long> counts) {
        return new Stats(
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

    static Duration micros(long us) {
        return Duration.ofNanos(us * 1000);
    }
}
