package dev.ems.client.internal.engine.peers;

import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.exchange.TurnMessageLog;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** What a client keeps on one neighbour in a world with turns. */
public final class PeerTurns {
    /** A referee asks for two unknown turn messages a second after a burst of four, and a failover explains a second of that. */
    private static final int UNKNOWN_AT_ONCE = 7;

    private static final double UNKNOWN_PER_SECOND = 0.1;

    private final TurnMessageOutbox outbox = new TurnMessageOutbox();
    private @Nullable TurnMessageLog received;
    private @Nullable TokenBucket unknown;
    private int commits;
    private int lateCommits;

    public TurnMessageOutbox outbox() {
        return outbox;
    }

    public void setReceived(TurnMessageLog log) {
        received = log;
    }

    /** Whether its reveal for a turn has come directly, or else its commitment. */
    public boolean has(long turn, boolean reveal) {
        return received != null
                && (received.at(turn, 0, true).isPresent()
                        || (!reveal && received.at(turn, 0, false).isPresent()));
    }

    /** Counts a turn message of its own that the referees lack. Returns whether that is still plausible. */
    boolean countUnknown(long nowUs) {
        if (unknown == null) {
            unknown = new TokenBucket(UNKNOWN_PER_SECOND, UNKNOWN_AT_ONCE, nowUs);
        }
        return unknown.take(1, nowUs);
    }

    /** Counts a commitment. At the end of each window, returns how many in it were late. */
    public OptionalInt countCommit(boolean late, int window) {
        lateCommits += late ? 1 : 0;
        if (++commits < window) {
            return OptionalInt.empty();
        }
        OptionalInt inWindow = OptionalInt.of(lateCommits);
        commits = 0;
        lateCommits = 0;
        return inWindow;
    }
}
