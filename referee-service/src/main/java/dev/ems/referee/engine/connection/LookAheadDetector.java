package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.Limits;
import java.util.Locale;
import java.util.Optional;

/**
 * Notices a player who always moves last. An honest client aims each update to arrive a margin before its round closes,
 * and starts earlier on a slower link. One that waits to see its neighbours' moves first uses that margin up.
 */
final class LookAheadDetector {
    private static final int WINDOW = 200;
    /** Jitter makes honest updates late too, but never nearly all of them. */
    private static final int SUSPECT_PERCENT = 90;

    /** One who is late every time is soon put on the relay, where waiting gains nothing, so a streak counts before that. */
    private static final int STREAK = 60;
    /** Later than this is the backlog after a pause, and no part of a streak. */
    private static final long LONGEST_WAIT_US = 100_000;

    private int streak;
    private long streakSlackUs;
    private int updates;
    private int last;
    private long slackSumUs;

    /**
     * Notes how long before its round's close an update came.
     *
     * @return the statistics, when a window ends in which nearly all came last, or a streak in which all came late
     */
    Optional<String> note(long slackUs) {
        last += slackUs < Limits.SEND_MARGIN_US / 2 ? 1 : 0;
        slackSumUs += slackUs;
        boolean late = slackUs < 0 && slackUs > -LONGEST_WAIT_US;
        streak = late ? streak + 1 : 0;
        streakSlackUs = late ? streakSlackUs + slackUs : 0;
        Optional<String> inARow =
                streak == STREAK ? Optional.of(words(STREAK, STREAK, streakSlackUs)) : Optional.empty();
        if (++updates < WINDOW) {
            return inARow;
        }
        Optional<String> finding =
                last * 100 < SUSPECT_PERCENT * WINDOW ? inARow : Optional.of(words(last, WINDOW, slackSumUs));
        updates = 0;
        last = 0;
        slackSumUs = 0;
        return finding;
    }

    private static String words(int last, int updates, long slackSumUs) {
        return String.format(
                Locale.ROOT,
                "%d of %d updates came at the last moment or after it; on average %.1f ms later than an honest client aims for",
                last,
                updates,
                (Limits.SEND_MARGIN_US - slackSumUs / (double) updates) / 1000);
    }
}
