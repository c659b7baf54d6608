package dev.ems.protocol.internal.round;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;

/**
 * The offset from a local monotonic clock to world time, from round trips to a host that knows it.
 *
 * <p>Averaging fails because queues only ever add delay. A sample is wrong by at most half its round trip, so the
 * quickest recent one is believed. A sample that cannot be true together with that one means that a clock has jumped,
 * and the older samples go.
 */
public final class ClockEstimate {
    private static final int WINDOW = 8;
    /** Room for the drift of two cheap oscillators over the window. */
    private static final long DRIFT_US = 10_000;

    private record Sample(long offsetUs, long roundTripUs) {}

    private final ArrayDeque<Sample> samples = new ArrayDeque<>();
    private Sample best;

    /** Starts from a guess, which the first sample replaces. */
    public ClockEstimate(long offsetUs, long roundTripUs) {
        best = new Sample(offsetUs, roundTripUs);
    }

    /**
     * Takes one round trip.
     *
     * @param arrivedWorldUs when the question reached the other host
     * @param heldUs how long that host kept it before answering
     * @return whether the clock has jumped
     */
    public boolean sample(long askedUs, long arrivedWorldUs, long heldUs, long answeredUs) {
        long roundTripUs = Math.max(0, answeredUs - askedUs - heldUs);
        Sample sample = new Sample(arrivedWorldUs - askedUs - roundTripUs / 2, roundTripUs);
        boolean jumped = Math.abs(sample.offsetUs - best.offsetUs) > (roundTripUs + best.roundTripUs) / 2 + DRIFT_US;
        if (jumped) {
            samples.clear();
        } else if (samples.size() == WINDOW) {
            samples.removeFirst();
        }
        samples.addLast(sample);
        best = Collections.min(samples, Comparator.comparingLong(Sample::roundTripUs));
        return jumped;
    }

    public long worldUs(long localUs) {
        return localUs + best.offsetUs;
    }

    public long localUs(long worldUs) {
        return worldUs - best.offsetUs;
    }

    public long roundTripUs() {
        return best.roundTripUs;
    }
}
