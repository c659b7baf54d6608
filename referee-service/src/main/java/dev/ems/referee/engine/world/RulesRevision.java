package dev.ems.referee.engine.world;

import dev.ems.protocol.internal.RejectedException;

/**
 * Which release's way of running a bucket a world follows. A recording must replay to its hashes for good, so a change
 * in what a bucket computes applies only from a new revision on. A world keeps its revision until it is founded again.
 */
public final class RulesRevision {
    /** What 0.1.0 computed. Its snapshots name no revision. */
    public static final int FIRST = 1;

    /** A game's bug costs the input or command that caused it, and the random source is independent of the JDK. */
    public static final int SECOND = 2;

    /** What a world is founded with. */
    public static final int CURRENT = SECOND;

    private RulesRevision() {}

    /** The revision of a snapshot that is to run on exactly as it would have. */
    static int ofStored(int stored) {
        if (stored < 0 || stored > CURRENT) {
            throw RejectedException.malformed("the snapshot follows rules revision " + Integer.toUnsignedString(stored)
                    + ", and this version knows those up to " + CURRENT);
        }
        return Math.max(FIRST, stored);
    }
}
