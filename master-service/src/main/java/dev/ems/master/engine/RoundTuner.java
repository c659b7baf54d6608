package dev.ems.master.engine;

import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.WitnessReport;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Picks the round length: the typical delay between neighbours, divided by the pipeline depth.
 *
 * <p>A median alone lets a fifth of the players drag the result to the 62nd percentile. But both ends of a link measure
 * the same round trip, so a report counts only if the other end agrees, and a player whom most of its peers contradict
 * does not count at all. Each remaining player has one vote.
 *
 * <p>A liar can also forge its echoes, so that its peers agree with it. So the votes are taken twice, the second time
 * without the players who were far from the first median, and without their links. And the length changes only when
 * seven votes in ten are on one side of it, which a fifth of the players cannot bring about. */
final class RoundTuner {
    private static final long WINDOW_US = 2_000_000;
    /** Longer than an announced change takes to come into force. */
    private static final long PAUSE_US = 5_000_000;

    private static final double LEAST_CHANGE = 0.1;
    private static final int MAX_PEERS = 128;
    private static final int FAR_FACTOR = 3;

    /** A new length, and the words for operators. */
    record Change(int roundUs, String reason) {}

    private final Map<Integer, Map<Integer, Long>> reported = new HashMap<>();
    private long nextDecisionUs;
    private long pausedUntilUs;

    RoundTuner(long nowUs) {
        nextDecisionUs = nowUs + WINDOW_US;
        pausedUntilUs = nowUs;
    }

    void report(int reporter, int peer, long delayUs) {
        Map<Integer, Long> delays = reported.computeIfAbsent(reporter, unused -> new HashMap<>());
        if (delays.size() < MAX_PEERS) {
            delays.put(peer, delayUs);
        }
    }

    Optional<Change> decide(WorldSettings settings, int currentUs, long nowUs) {
        if (nowUs < nextDecisionUs) {
            return Optional.empty();
        }
        nextDecisionUs = nowUs + WINDOW_US;
        List<Long> votes = votesWithoutOutliers();
        reported.clear();
        if (votes.isEmpty() || nowUs < pausedUntilUs) {
            return Optional.empty();
        }
        long delayUs = median(votes);
        int targetUs = lengthUs(delayUs, settings);
        int tail = (votes.size() - 1) * 3 / 10;
        boolean longer = lengthUs(votes.get(tail), settings) > currentUs;
        boolean shorter = lengthUs(votes.get(votes.size() - 1 - tail), settings) < currentUs;
        if (!(longer || shorter) || Math.abs(targetUs - currentUs) < currentUs * LEAST_CHANGE) {
            return Optional.empty();
        }
        pausedUntilUs = nowUs + PAUSE_US;
        return Optional.of(new Change(
                targetUs,
                "the median delay of " + votes.size() + " players is " + delayUs / 1000 + " ms, at a pipeline depth of "
                        + settings.getPipelineDepth()));
    }

    /**
     * For a world with turns, whose round is fixed: the longest delay that its scheme should allow for, if that has
     * changed. A liar who forges its echoes can raise it to three times the median, which slows turns and reveals nothing.
     */
    OptionalInt longestDelayUs(WorldSettings settings, int currentUs, long nowUs) {
        if (nowUs < nextDecisionUs) {
            return OptionalInt.empty();
        }
        nextDecisionUs = nowUs + WINDOW_US;
        // Through the referee, a slip also waits for its round to close.
        List<Long> guided = new ArrayList<>();
        reported.values()
                .forEach(delays -> Optional.ofNullable(delays.remove(WitnessReport.REFEREE))
                        .ifPresent(us -> guided.add(us + settings.getMinRoundUs())));
        long directUs = longestAgreedUs(FAR_FACTOR
                * votes().values().stream()
                        .sorted()
                        .skip(votes().size() / 2)
                        .findFirst()
                        .orElse(0L));
        reported.clear();
        long longestUs = Math.max(directUs, guided.isEmpty() ? 0 : median(guided));
        int wantedUs = (int) Math.max(1000, Math.min(Terms.MAX_DELAY_US, Math.round(longestUs / 1000.0) * 1000));
        return longestUs > 0 && (wantedUs > currentUs || wantedUs < currentUs * (1 - LEAST_CHANGE))
                ? OptionalInt.of(wantedUs)
                : OptionalInt.empty();
    }

    /** Of each link, the lower of what its two ends report. */
    private long longestAgreedUs(long capUs) {
        return Math.min(
                capUs,
                reported.entrySet().stream()
                        .flatMapToLong(reporter -> reporter.getValue().entrySet().stream()
                                .mapToLong(claim -> Math.min(
                                        claim.getValue(),
                                        reported.getOrDefault(claim.getKey(), Map.of())
                                                .getOrDefault(reporter.getKey(), 0L))))
                        .max()
                        .orElse(0));
    }

    private static int lengthUs(long delayUs, WorldSettings settings) {
        long wholeMs = Math.round(delayUs / 1000.0 / settings.getPipelineDepth());
        return (int) Math.max(settings.getMinRoundUs(), Math.min(settings.getMaxRoundUs(), wholeMs * 1000));
    }

    private List<Long> votesWithoutOutliers() {
        Map<Integer, Long> all = votes();
        if (all.isEmpty()) {
            return List.of();
        }
        long middleUs = median(new ArrayList<>(all.values()));
        all.forEach((player, voteUs) -> {
            if (voteUs > middleUs * FAR_FACTOR || voteUs * FAR_FACTOR < middleUs) {
                reported.remove(player);
            }
        });
        return new ArrayList<>(votes().values());
    }

    private Map<Integer, Long> votes() {
        Map<Integer, Long> direct = new HashMap<>();
        Map<Integer, Long> relayed = new HashMap<>();
        reported.forEach((reporter, delays) -> {
            List<Long> agreed = new ArrayList<>();
            int answered = 0;
            for (Map.Entry<Integer, Long> claim : delays.entrySet()) {
                Long other = reported.getOrDefault(claim.getKey(), Map.of()).get(reporter);
                if (other != null && !claim.getKey().equals(reporter)) {
                    answered++;
                    if (Math.abs(other - claim.getValue()) <= Math.min(other, claim.getValue()) / 4 + 5_000) {
                        agreed.add((other + claim.getValue()) / 2);
                    }
                }
            }
            if (agreed.size() * 2 > answered) {
                direct.put(reporter, median(agreed));
            } else if (answered == 0 && delays.containsKey(WitnessReport.REFEREE)) {
                relayed.put(reporter, delays.get(WitnessReport.REFEREE));
            }
        });
        // Nobody can check a relayed player's figure, so those count only where they are the larger part.
        if (relayed.size() > direct.size()) {
            direct.putAll(relayed);
        }
        return direct;
    }

    /** Sorts the values. The lower one of two middles: a tie never lengthens the round. */
    private static long median(List<Long> values) {
        Collections.sort(values);
        return values.get((values.size() - 1) / 2);
    }
}
