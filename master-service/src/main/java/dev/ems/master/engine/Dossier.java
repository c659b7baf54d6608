package dev.ems.master.engine;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import org.jspecify.annotations.Nullable;

/** What has been said of one player's recent updates: one hash claimed for each round, and who claimed it. */
final class Dossier {
    /** Claims may reach this far behind and ahead of the world. Together they fit the ring, so none evicts another. */
    static final int ROUNDS_BEHIND = 160;

    static final int ROUNDS_AHEAD = Limits.HISTORY_ROUNDS - ROUNDS_BEHIND - 1;

    private static final int FIELDS = 4;

    /** A witness's word that an update had this hash. */
    record Claim(int witness, UpdateHash hash) {}

    /** Round + 1, witness, and the hash's two halves, side by side for each round. */
    private final long[] claims = new long[Limits.HISTORY_ROUNDS * FIELDS];

    String mirror;
    long reportedUs;
    boolean convicted;
    int unprovenClaims;
    long ignoredUntilUs = Long.MIN_VALUE;

    Dossier(String mirror) {
        this.mirror = mirror;
    }

    /** Files a claim. Returns the earlier one that it contradicts, if any. */
    @Nullable
    Claim file(long round, int witness, long hashHigh, long hashLow) {
        int at = (int) (round % Limits.HISTORY_ROUNDS) * FIELDS;
        boolean contradicts = claims[at] == round + 1 && (claims[at + 2] != hashHigh || claims[at + 3] != hashLow);
        Claim earlier =
                contradicts ? new Claim((int) claims[at + 1], new UpdateHash(claims[at + 2], claims[at + 3])) : null;
        // The referee's word takes the place of a witness's, so a liar who speaks first cannot mask later claims.
        if (claims[at] <= round || (claims[at] == round + 1 && witness == WitnessReport.REFEREE)) {
            claims[at] = round + 1;
            claims[at + 1] = witness;
            claims[at + 2] = hashHigh;
            claims[at + 3] = hashLow;
        }
        return earlier;
    }
}
