package dev.ems.master.engine;

import dev.ems.protocol.internal.exchange.ExchangeTerms;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.OptionalInt;
import java.util.Set;

/**
 * Picks the longest delay between players that an exchange allows for.
 *
 * <p>Both ends of a link agreeing proves nothing, since one end can forge its echoes, and among two to four players a
 * median is the liar's too. So the delay that is needed is worked out once without each player. One of those results owes
 * nothing to the liar, whoever that is. The delay moves only if all of them are on one side of it, and only as far as the
 * nearest. A lone far player looks just like a liar, so the delay does not rise for it either.
 */
final class ExchangeDelayTuner {
    private static final double LEAST_FALL = 0.1;
    /** Where there are enough links to have a typical one, several liars together can claim no more than this many times it. */
    private static final int FAR_FACTOR = 3;

    private static final int PLAYERS_FOR_A_TYPICAL_LINK = 5;

    /** At the lower of what its two ends report. */
    private record Link(int one, int other, long delayUs) {}

    private ExchangeDelayTuner() {}

    /** The new delay, if it is to change. {@code currentUs} is 0 until one has been picked. */
    static OptionalInt decide(DelayReports reports, int currentUs, int roundUs) {
        List<Link> links = longestFirst(reports);
        long capUs = reports.links.size() < PLAYERS_FOR_A_TYPICAL_LINK || links.isEmpty()
                ? Long.MAX_VALUE
                : FAR_FACTOR * links.get((links.size() - 1) / 2).delayUs;
        LongSummaryStatistics needs = new LongSummaryStatistics();
        for (int leftOut : reports.players()) {
            DelayReports others = reports.without(Set.of(leftOut));
            long directUs = links.stream()
                    .filter(link -> link.one != leftOut && link.other != leftOut)
                    .findFirst()
                    .map(link -> Math.min(capUs, link.delayUs))
                    .orElseGet(() -> oneWayToRefereeUs(others));
            // Through the referee, a turn message also waits for its round to close.
            long relayedAtUs = others.relayed.isEmpty() ? 0 : DelayReports.median(others.relayed.values()) + roundUs;
            needs.accept(Math.max(directUs, relayedAtUs));
        }
        if (needs.getCount() < 2 || needs.getMin() == 0) {
            return OptionalInt.empty();
        }
        long fromUs = currentUs == 0 ? oneWayToRefereeUs(reports) : currentUs;
        long nearestUs = Math.max(needs.getMin(), Math.min(needs.getMax(), fromUs));
        int wantedLeadUs =
                (int) Math.max(1000, Math.min(ExchangeTerms.MAX_DELAY_US, Math.round(nearestUs / 1000.0) * 1000));
        return wantedLeadUs > currentUs || wantedLeadUs < currentUs * (1 - LEAST_FALL)
                ? OptionalInt.of(wantedLeadUs)
                : OptionalInt.empty();
    }

    /** Stands in for a link where there is none to go by, as between two players. */
    private static long oneWayToRefereeUs(DelayReports reports) {
        return (DelayReports.median(reports.refereeRoundTripsUs.values()) + 1) / 2;
    }

    private static List<Link> longestFirst(DelayReports reports) {
        List<Link> links = new ArrayList<>();
        reports.links.forEach((reporter, delays) -> delays.forEach((peer, delayUs) -> {
            Long answerUs = reports.answer(reporter, peer);
            if (answerUs != null && reporter < peer) {
                links.add(new Link(reporter, peer, Math.min(delayUs, answerUs)));
            }
        }));
        links.sort(Comparator.comparingLong(Link::delayUs).reversed());
        return links;
    }
}
