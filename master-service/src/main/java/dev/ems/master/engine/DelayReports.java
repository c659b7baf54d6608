package dev.ems.master.engine;

import dev.ems.protocol.internal.update.WitnessReport;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The delays that players have reported in one window of time. Every figure is its reporter's word. */
final class DelayReports {
    private static final int MAX_PEERS = 128;

    /** By reporter and peer, the delay of their direct link, one way. */
    final Map<Integer, Map<Integer, Long>> links = new HashMap<>();
    /** The round trips to their referees of those who say that they depend on the relay. */
    final Map<Integer, Long> relayed = new HashMap<>();
    /** Everyone's round trip to its referee, which no other player can change. */
    final Map<Integer, Long> refereeRoundTripsUs = new HashMap<>();

    void add(int reporter, int peer, long delayUs) {
        if (peer == WitnessReport.REFEREE) {
            relayed.put(reporter, delayUs);
        } else if (peer != reporter) {
            Map<Integer, Long> delays = links.computeIfAbsent(reporter, unused -> new HashMap<>());
            if (delays.size() < MAX_PEERS) {
                delays.put(peer, delayUs);
            }
        }
    }

    /** What the other end reports of a link. */
    @Nullable
    Long answer(int reporter, int peer) {
        return links.getOrDefault(peer, Map.of()).get(reporter);
    }

    /** Everyone who has reported anything. */
    Set<Integer> players() {
        Set<Integer> players = new HashSet<>(refereeRoundTripsUs.keySet());
        players.addAll(links.keySet());
        players.addAll(relayed.keySet());
        return players;
    }

    /** The reports as if some players had made none. Their links then have one end only, and so do not count. */
    DelayReports without(Set<Integer> players) {
        DelayReports rest = new DelayReports();
        rest.links.putAll(links);
        rest.relayed.putAll(relayed);
        rest.refereeRoundTripsUs.putAll(refereeRoundTripsUs);
        Stream.of(rest.links, rest.relayed, rest.refereeRoundTripsUs)
                .forEach(figures -> figures.keySet().removeAll(players));
        return rest;
    }

    /** The lower one of two middles, so that a tie never lengthens anything. 0 if there are no values. */
    static long median(Collection<Long> values) {
        return values.stream()
                .sorted()
                .skip(Math.max(0, values.size() - 1) / 2)
                .findFirst()
                .orElse(0L);
    }
}
