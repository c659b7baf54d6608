package dev.ems.client.internal.engine.prediction;

import dev.ems.protocol.internal.Limits;

/** Says which rounds a client sends while its input stays the same. */
final class IdleSchedule {
    /** Each start and end of a hold costs a notice to every neighbour, so a short pause is sent in full. */
    private static final long HOLD_AFTER_US = 500_000;

    /** So that a loss does not hide the start. */
    private static final int ANNOUNCEMENTS = 3;

    /** What to do with a round. */
    enum Sending {
        PLAIN,
        /** To the referee and the peers, with word that the input stands. */
        HOLDING,
        /** The same, to the referee alone. */
        KEEP_ALIVE,
        SILENT
    }

    private long unchangedForUs;
    private long silentForUs;
    private int announced;

    /** The next round is sent as if its input had changed. */
    void wake() {
        unchangedForUs = 0;
        announced = 0;
    }

    /** {@code peersWait} is whether a new link needs updates to prove itself. */
    Sending next(boolean changed, boolean peersWait, long roundUs) {
        if (changed) {
            wake();
        }
        if (unchangedForUs < HOLD_AFTER_US) {
            unchangedForUs += roundUs;
            return Sending.PLAIN;
        }
        if (announced < ANNOUNCEMENTS || peersWait) {
            announced = Math.min(ANNOUNCEMENTS, announced + 1);
            silentForUs = 0;
            return Sending.HOLDING;
        }
        silentForUs += roundUs;
        if (silentForUs + roundUs <= Limits.HEARTBEAT_US) {
            return Sending.SILENT;
        }
        silentForUs = 0;
        return Sending.KEEP_ALIVE;
    }
}
