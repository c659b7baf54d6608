package dev.ems.master.player;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Who is to blame for a player's lag, in a sentence.
 *
 * @param at when it was last seen; null if there is no trouble
 * @param peer the account to blame, with the cause {@code PEER}
 */
public record LagDiagnosis(
        Cause cause,
        String sentence,
        @Nullable Instant at,
        @Nullable Long peer) {
    /** In the order in which they are ruled out, since each of them also shows as the later ones. */
    public enum Cause {
        GAME,
        MIRROR,
        LINE,
        PEER,
        NONE,
        UNKNOWN
    }
}
