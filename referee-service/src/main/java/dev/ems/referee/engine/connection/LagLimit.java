package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.codec.ViewLag;
import java.util.ArrayDeque;

/**
 * The longest drawing delay that a client's line explains, in a game that rewinds. The latest that it hears of a round is by
 * the relay: after its own lead, the wait for the bucket, and the way down.
 */
final class LagLimit {
    /** An acknowledgement waits for the client's next update, or for as long as a cheater likes. So the quickest one counts. */
    private static final int ROUND_TRIPS = 16;

    /** For jitter, and for what an entity is given to spare. */
    private static final long MARGIN_US = 30_000;

    /** A smaller change is not worth a notice. */
    private static final int STEP_MS = 15;

    private final ArrayDeque<Long> roundTripsUs = new ArrayDeque<>();
    private long slackUs;
    private long waitUs;
    private int limitMs;

    void onRoundTrip(long tookUs) {
        roundTripsUs.addLast(tookUs);
        if (roundTripsUs.size() > ROUND_TRIPS) {
            roundTripsUs.removeFirst();
        }
    }

    /** An update has come this long before its round closed. */
    void onUpdate(long earlyUs) {
        slackUs += (Math.max(0, earlyUs) - slackUs) / 4;
    }

    /** Takes how long a round now waits for its bucket. Returns whether the limit has changed. */
    boolean update(long bucketWaitUs) {
        waitUs = Math.max(bucketWaitUs, waitUs - waitUs / 50);
        long lineUs = roundTripsUs.stream().min(Long::compare).orElse(0L) + slackUs + waitUs + MARGIN_US;
        int wantedMs = (int) Math.min(ViewLag.MAX_MS, lineUs / 1000);
        boolean changes = Math.abs(wantedMs - limitMs) >= STEP_MS;
        limitMs = changes ? wantedMs : limitMs;
        return changes;
    }

    int limitMs() {
        return limitMs;
    }
}
