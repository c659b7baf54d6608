package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.link.RefereeToPlayer;
import java.util.OptionalInt;

/** Measures how a client's datagrams arrive, and says when to tell it. */
final class HeartbeatSender {
    /** A client that has just joined, has missed a beat, or whose updates miss their rounds, hears this often. */
    private static final long URGENT_US = 100_000;

    private static final int FIRST_BEATS = 3;

    private int beats;
    private long sentAtUs = Long.MIN_VALUE / 2;
    private boolean urgent;
    private boolean heard;
    private int echoUs;
    private long arrivedAtUs;
    private long arrivedWorldUs;
    /** Transit times mix two clocks, so only their differences mean anything, and those survive wrapping. */
    private OptionalInt slowestTransit = OptionalInt.empty();

    void arrived(PlayerToReferee message, long worldUs, long nowUs) {
        heard = true;
        urgent |= message.overdue();
        echoUs = message.clockUs();
        arrivedAtUs = nowUs;
        arrivedWorldUs = worldUs;
    }

    /** Notes an update's first arrival, by the clock value at which the client first sent it. */
    void update(int firstSentUs, long worldUs, boolean inTime) {
        int transit = (int) worldUs - firstSentUs;
        if (slowestTransit.isEmpty() || transit - slowestTransit.getAsInt() > 0) {
            slowestTransit = OptionalInt.of(transit);
        }
        urgent |= !inTime;
    }

    /** Beats go out with a round, so one is due a little early, or it would slip to the round after. */
    boolean isDue(long nowUs) {
        return heard
                && nowUs - sentAtUs
                        >= (urgent || beats < FIRST_BEATS ? URGENT_US : Limits.HEARTBEAT_US) - URGENT_US / 10;
    }

    RefereeToPlayer.Heartbeat beat(long confirmedCloseUs, long nowUs) {
        int transit = (int) arrivedWorldUs - echoUs;
        int jitterUs = Math.max(0, slowestTransit.orElse(transit) - transit);
        beats = Math.min(FIRST_BEATS, beats + 1);
        sentAtUs = nowUs;
        urgent = false;
        slowestTransit = OptionalInt.empty();
        return new RefereeToPlayer.Heartbeat(echoUs, arrivedWorldUs - confirmedCloseUs, nowUs - arrivedAtUs, jitterUs);
    }
}
