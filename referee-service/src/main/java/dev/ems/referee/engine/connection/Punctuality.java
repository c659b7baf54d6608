package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.Limits;
import java.util.Locale;
import java.util.Optional;

/**
 * Notices a player who always moves last. An honest client aims each update to arrive a margin before its round closes,
 * and starts earlier on a slower link. One that waits to see its neighbours' moves first uses that margin up.
 */
final class Punctuality {
    private static final int WINDOW = 200;
    /** Jitter makes honest updates late too, but never nearly all of them. */
    private static final int SUSPECT_PERCENT = 90;

    private int updates;
    private int last;
    private long slackSumUs;

    /**
     * Notes how long before its round's close an update came.
     *
     * @return the statistics, when a window ends in which nearly all came last
     */
    Optional<String> note(long slackUs) {
        last += slackUs < Limits.SEND_MARGIN_US / 2 ? 1 : 0;
        slackSumUs += slackUs;
        if (++updates < WINDOW) {
            return Optional.empty();
        }
        Optional<String> finding = last * 100 < SUSPECT_PERCENT * WINDOW
                ? Optional.empty()
                : Optional.of(String.format(
                        Locale.ROOT,
                        "%d of %d updates came at the last moment or after it; on average %.1f ms later than an honest client aims for",
                        last,
                        WINDOW,
                        (Limits.SEND_MARGIN_US - slackSumUs / (double) WINDOW) / 1000));
        updates = 0;
        last = 0;
        slackSumUs = 0;
        return finding;
    }
}
