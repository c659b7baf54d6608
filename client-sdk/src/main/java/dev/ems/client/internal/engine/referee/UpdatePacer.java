package dev.ems.client.internal.engine.referee;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.round.ClockEstimate;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.ArrayDeque;

/**
 * Says when to send each round's update, so that it reaches the referee just before that round closes.
 *
 * <p>Half the round trip would be wrong on a lopsided path. So this works on what the referee reports: world time at
 * arrival, less local time at sending. The slowest such transit of the last few seconds sets the lead, and the
 * difference to the usual one is this player's jitter buffer.
 */
public final class UpdatePacer {
    private static final int WINDOW = 8;

    /** A lost update makes its round only with a round of lead, and one with a shot in it should. So a loss is remembered longer. */
    private static final int PATIENT_WINDOW = 48;

    /** More would cost more in lag than it saves in conflicts. */
    private static final long MAX_BUFFER_US = 150_000;

    private static final long MAX_LATENESS_US = 30_000;
    /** A smaller surplus is given up bit by bit, because a pause would look like silence to peers. */
    private static final long MAX_SURPLUS_US = 1_000_000;

    private record Transit(long usualUs, long slowestUs) {}

    private final ArrayDeque<Transit> transits = new ArrayDeque<>();
    private final ClockEstimate clock;
    private long wantedLeadUs;
    private long leadUs;
    private long latenessUs;
    private boolean inStep;
    private int window = WINDOW;
    private long outOfStepSinceUs;

    public UpdatePacer(long worldUs, long nowUs) {
        clock = new ClockEstimate(worldUs - nowUs, 0);
        outOfStepSinceUs = nowUs;
    }

    /** For a game in which a single update counts. */
    public void rememberLosses() {
        window = PATIENT_WINDOW;
    }

    public ClockEstimate clock() {
        return clock;
    }

    public void heartbeat(long sentAtUs, long arrivedWorldUs, long heldUs, long jitterUs, long nowUs) {
        if (sentAtUs < outOfStepSinceUs) {
            return;
        }
        if (clock.sample(sentAtUs, arrivedWorldUs, heldUs, nowUs)) {
            transits.clear();
        } else if (transits.size() >= window) {
            transits.removeFirst();
        }
        transits.addLast(new Transit(arrivedWorldUs - sentAtUs, arrivedWorldUs - sentAtUs + jitterUs));
        long slowestUs = transits.stream().mapToLong(Transit::slowestUs).max().orElseThrow();
        // The cap follows the last three, so that a path which has become slower for good is soon believed.
        long usualUs = transits.stream()
                .skip(Math.max(0, transits.size() - 3))
                .mapToLong(Transit::usualUs)
                .min()
                .orElseThrow();
        wantedLeadUs = Math.min(slowestUs, usualUs + MAX_BUFFER_US) + Limits.SEND_MARGIN_US + latenessUs;
        leadUs = !inStep || leadUs - wantedLeadUs > MAX_SURPLUS_US ? wantedLeadUs : Math.max(leadUs, wantedLeadUs);
        inStep = true;
    }

    /** After a long pause the clock may have jumped, and a round signed too far ahead could never be taken back. */
    public void loseStep(long nowUs) {
        inStep = false;
        outOfStepSinceUs = nowUs;
    }

    public boolean isInStep() {
        return inStep;
    }

    /** The local time at which to send a round. */
    public long sendAtUs(long round, RoundSchedule schedule) {
        return schedule.closesAtUs(round) - leadUs;
    }

    /** The newest round whose time to be sent has come. */
    public long dueRound(long nowUs, RoundSchedule schedule) {
        return schedule.roundAt(nowUs + leadUs) - 1;
    }

    /** Notes how late this process's own timer was for a round. */
    public void sent(long lateUs, long roundUs) {
        latenessUs = Math.max(Math.min(lateUs, MAX_LATENESS_US), latenessUs * 49 / 50);
        leadUs = Math.max(wantedLeadUs, leadUs - roundUs / 5);
    }
}
