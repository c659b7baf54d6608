package dev.ems.master.engine;

import dev.ems.protocol.internal.proto.WorldSettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;

/**
 * Picks the round length: the typical delay between neighbours, divided by the pipeline depth.
 *
 * <p>A median alone lets a fifth of the players drag the result to the 62nd percentile. But both ends of a link measure
 * the same round trip, so a report counts only if the other end agrees, and a player whom most of its peers contradict
 * does not count at all. Each remaining player has one vote.
 *
 * <p>A liar can also forge its echoes, so that its peers agree with it. So the votes are taken twice, the second time
 * without the players who were far from the first median, and without their links. And the length changes only when
 * seven votes in ten are on one side of it, which a fifth of the players cannot bring about.
 *
 * <p>In a small world, or where one player is most others' only neighbour, all of those votes can be one liar's doing. So
 * a change must also be called for without each player who has that much weight, and goes only as far as it is.
 */
final class RoundTuner {
    private static final long WINDOW_US = 2_000_000;
    /** Longer than an announced change takes to come into force. */
    private static final long PAUSE_US = 5_000_000;

    private static final double LEAST_CHANGE = 0.1;
    /** So many of those with the most links are each left out in turn. In a small world that is everyone. */
    private static final int PLAYERS_LEFT_OUT = 8;

    private static final int FAR_FACTOR = 3;

    /** A new length, and the words for operators. */
    record Change(int roundUs, String reason) {}

    private DelayReports reported = new DelayReports();
    private long decideAtUs;
    private long pausedUntilUs;

    RoundTuner(long nowUs) {
        decideAtUs = nowUs + WINDOW_US;
        pausedUntilUs = nowUs;
    }

    void report(int reporter, int peer, long delayUs) {
        reported.add(reporter, peer, delayUs);
    }

    void reportRefereeRoundTrip(int player, int roundTripUs) {
        if (roundTripUs > 0) {
            reported.refereeRoundTripsUs.put(player, (long) roundTripUs);
        }
    }

    Optional<Change> decide(WorldSettings settings, int currentUs, long nowUs) {
        if (nowUs < decideAtUs) {
            return Optional.empty();
        }
        DelayReports window = takeWindow(nowUs);
        List<Long> votes = votesWithoutOutliers(window);
        if (votes.isEmpty() || nowUs < pausedUntilUs) {
            return Optional.empty();
        }

        int tail = (votes.size() - 1) * 3 / 10;
        boolean longer = lengthUs(votes.get(tail), settings) > currentUs;
        boolean shorter = lengthUs(votes.get(votes.size() - 1 - tail), settings) < currentUs;
        if (!(longer || shorter)) {
            return Optional.empty();
        }
        LongSummaryStatistics mediansUs = mediansWithoutEach(window);
        mediansUs.accept(DelayReports.median(votes));
        long delayUs = longer ? mediansUs.getMin() : mediansUs.getMax();
        int targetUs = lengthUs(delayUs, settings);
        if ((longer ? targetUs - currentUs : currentUs - targetUs) < currentUs * LEAST_CHANGE) {
            return Optional.empty();
        }
        pausedUntilUs = nowUs + PAUSE_US;
        return Optional.of(new Change(
                targetUs,
                "the median delay of " + votes.size() + " players is " + delayUs / 1000 + " ms, at a pipeline depth of "
                        + settings.getPipelineDepth()));
    }

    /** For a world with turns, whose round is fixed: the longest delay that its scheme should allow for, if that has changed. */
    OptionalInt longestDelayUs(WorldSettings settings, int currentUs, long nowUs) {
        return nowUs < decideAtUs
                ? OptionalInt.empty()
                : ExchangeDelayTuner.decide(takeWindow(nowUs), currentUs, settings.getMinRoundUs());
    }

    private DelayReports takeWindow(long nowUs) {
        decideAtUs = nowUs + WINDOW_US;
        DelayReports window = reported;
        reported = new DelayReports();
        return window;
    }

    /** Where no vote is left, the others' round trips to their referees stand in: the relay takes about that long. */
    private static LongSummaryStatistics mediansWithoutEach(DelayReports window) {
        return window.players().stream()
                .sorted(Comparator.comparingLong(
                                (Integer player) -> -window.links.getOrDefault(player, Map.of()).keySet().stream()
                                        .filter(peer -> window.answer(player, peer) != null)
                                        .count())
                        .thenComparing(player -> !window.relayed.containsKey(player)))
                .limit(PLAYERS_LEFT_OUT)
                .map(player -> window.without(Set.of(player)))
                .mapToLong(others -> {
                    List<Long> votes = votesWithoutOutliers(others);
                    return DelayReports.median(votes.isEmpty() ? others.refereeRoundTripsUs.values() : votes);
                })
                .summaryStatistics();
    }

    private static int lengthUs(long delayUs, WorldSettings settings) {
        long wholeMs = Math.round(delayUs / 1000.0 / settings.getPipelineDepth());
        return (int) Math.max(settings.getMinRoundUs(), Math.min(settings.getMaxRoundUs(), wholeMs * 1000));
    }

    /** Sorted. */
    private static List<Long> votesWithoutOutliers(DelayReports reports) {
        Map<Integer, Long> all = votes(reports);
        long middleUs = DelayReports.median(all.values());
        all.values().removeIf(voteUs -> voteUs <= middleUs * FAR_FACTOR && voteUs * FAR_FACTOR >= middleUs);
        return votes(reports.without(all.keySet())).values().stream().sorted().toList();
    }

    private static Map<Integer, Long> votes(DelayReports reports) {
        Map<Integer, Long> direct = new HashMap<>();
        Map<Integer, Long> relayed = new HashMap<>(reports.relayed);
        reports.links.forEach((reporter, delays) -> {
            List<Long> agreed = new ArrayList<>();
            int answered = 0;
            for (Map.Entry<Integer, Long> claim : delays.entrySet()) {
                Long other = reports.answer(reporter, claim.getKey());
                if (other != null) {
                    answered++;
                    if (Math.abs(other - claim.getValue()) <= Math.min(other, claim.getValue()) / 4 + 5_000) {
                        agreed.add((other + claim.getValue()) / 2);
                    }
                }
            }
            if (agreed.size() * 2 > answered) {
                direct.put(reporter, DelayReports.median(agreed));
            }
            if (answered > 0) {
                relayed.remove(reporter);
            }
        });
        // Nobody can check a relayed player's figure, so those count only where they are the larger part.
        if (relayed.size() > direct.size()) {
            direct.putAll(relayed);
        }
        return direct;
    }
}
