package dev.ems.protocol.internal.lag;

import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.NeighbourSample;

/** The figures from which a player would feel lag, and how much history is kept of them. */
public final class LagLimits {
    public static final long SAMPLE_US = 5_000_000;
    public static final long HISTORY_US = 600_000_000;
    /** To the referee, or there and back on a direct link. */
    public static final int ROUND_TRIP_US = 300_000;
    /** Repeats hide less than this. */
    public static final int LOST_PER_MILLE = 50;

    public static final int LATE_PER_MILLE = 100;
    /** Being hit or pushed is a correction too, so only a steady stream of them counts. */
    public static final int CORRECTED_PER_MILLE = 500;

    public static final int PAUSE_US = 250_000;

    private LagLimits() {}

    public static int perMille(long part, long whole) {
        return whole <= 0 ? 0 : (int) (1000 * Math.max(0, part) / whole);
    }

    public static boolean isLate(ConnectionSample sample) {
        return perMille(sample.getLateRounds(), sample.getRounds()) >= LATE_PER_MILLE;
    }

    /** Whether a link is on the relay because it worked badly, and not by choice. */
    public static boolean hasFailed(NeighbourSample link) {
        // A peer also gives a link up when its upload budget is full.
        return link.getRelayed()
                && link.getIntroduced()
                && switch (link.getReversion()) {
                    case LOSS, SILENCE, RELAY_FASTER, CORRECTED -> true;
                    case REVERSION_UNSPECIFIED, BUDGET, WITHDRAWN, PEER_REVERTED, UNRECOGNIZED -> false;
                };
    }

    /** How far a neighbour is past the nearest limit. From 1 on, it is troubled. */
    public static double severity(NeighbourSample link) {
        if (link.getAbsent()) {
            return 0;
        }
        double direct =
                Math.max(2.0 * link.getDelayUs() / ROUND_TRIP_US, (double) link.getLostPerMille() / LOST_PER_MILLE);
        return Math.max(Math.max(direct, (double) link.getLatePerMille() / LATE_PER_MILLE), hasFailed(link) ? 1 : 0);
    }
}
