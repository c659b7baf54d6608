package dev.ems.client.internal.engine.drawing;

import java.util.Arrays;
import java.util.OptionalLong;

/** How far behind the player's own avatar a source must be drawn for its rounds to be here in time. */
final class ArrivalDelay {
    private static final int SAMPLES = 40;

    /** One in so many may be late. The guess for a late round is mostly right, and waiting for all would cost a round of lag. */
    private static final int LATE_ONE_IN = 16;

    private final long[] samplesUs = new long[SAMPLES];
    private long count;

    void add(long sampleUs) {
        samplesUs[(int) (count++ % SAMPLES)] = sampleUs;
    }

    OptionalLong neededUs() {
        long[] sorted = Arrays.copyOf(samplesUs, (int) Math.min(count, SAMPLES));
        Arrays.sort(sorted);
        return count == 0
                ? OptionalLong.empty()
                : OptionalLong.of(sorted[sorted.length - 1 - sorted.length / LATE_ONE_IN]);
    }
}
