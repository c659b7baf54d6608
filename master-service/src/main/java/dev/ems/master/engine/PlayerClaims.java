package dev.ems.master.engine;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What has been said of one player's recent updates: one hash claimed for each round, and who claimed it. */
final class PlayerClaims {
    /** Claims may reach this far behind and ahead of the world. Together they fit the ring, so none evicts another. */
    static final int ROUNDS_BEHIND = 160;

    static final int ROUNDS_AHEAD = Limits.HISTORY_ROUNDS - ROUNDS_BEHIND - 1;

    private static final int FIELDS = 4;
    /** Twice the direct links that a client has by default. */
    private static final int MAX_WITNESSES = 128;
    /** Failing over leaves a stretch of unmatched rounds, and a bad link a few a second. */
    private static final int UNMATCHED_PER_SECOND = 8;

    /** A witness's word that an update had this hash. */
    record Claim(int witness, UpdateHash hash) {}

    /** Round + 1, witness, and the hash's two halves, side by side for each round. */
    private final long[] slots = new long[Limits.HISTORY_ROUNDS * FIELDS];

    /** The mirrors that may hold the player's updates, and when each last named it. */
    final Map<String, Long> namedAtUs = new LinkedHashMap<>(2);

    /** Those who hear from the player directly, and when each last said so. */
    final Map<Integer, Long> witnessedAtUs = new LinkedHashMap<>(4);

    private final TokenBucket unmatchedChecks;
    /** No witness's claim before this round still waits to be matched. */
    private long unmatchedFrom = Long.MAX_VALUE;

    long reportedAtUs;
    boolean convicted;
    int unprovenClaims;
    long ignoredUntilUs = Long.MIN_VALUE;

    PlayerClaims(long nowUs) {
        this.unmatchedChecks = new TokenBucket(UNMATCHED_PER_SECOND, 2 * UNMATCHED_PER_SECOND, nowUs);
    }

    void noteWitness(int witness, long nowUs) {
        if (witnessedAtUs.size() < MAX_WITNESSES) {
            witnessedAtUs.put(witness, nowUs);
        }
    }

    /** Files a claim. Returns the earlier one that it contradicts, if any. */
    @Nullable
    Claim add(long round, int witness, long hashHigh, long hashLow) {
        int at = (int) (round % Limits.HISTORY_ROUNDS) * FIELDS;
        boolean contradicts = slots[at] == round + 1 && (slots[at + 2] != hashHigh || slots[at + 3] != hashLow);
        Claim earlier =
                contradicts ? new Claim((int) slots[at + 1], new UpdateHash(slots[at + 2], slots[at + 3])) : null;
        // The referee's word takes the place of a witness's, so a liar who speaks first cannot mask later claims.
        if (slots[at] <= round || (slots[at] == round + 1 && witness == WitnessReport.REFEREE)) {
            put(round, witness, hashHigh, hashLow);
        }
        return earlier;
    }

    /** Files a claim in the place of whatever its round has. */
    void put(long round, int witness, long hashHigh, long hashLow) {
        int at = (int) (round % Limits.HISTORY_ROUNDS) * FIELDS;
        slots[at] = round + 1;
        slots[at + 1] = witness;
        slots[at + 2] = hashHigh;
        slots[at + 3] = hashLow;
        if (witness != WitnessReport.REFEREE) {
            unmatchedFrom = Math.min(unmatchedFrom, round);
        }
    }

    /** Takes up a witness's claim on a round of which no referee has an update. */
    interface Inquiry {
        void open(long round, Claim claim);
    }

    /**
     * Goes through the claims up to a round that no referee has matched. Of one witness's unbroken stretch it hands over only
     * the two ends, where that story must meet the others. What is over the rate waits for the next call.
     */
    void reviewUnmatched(long throughRound, Inquiry inquiry, long nowUs) {
        for (unmatchedFrom = Math.max(unmatchedFrom, throughRound - ROUNDS_BEHIND);
                unmatchedFrom <= throughRound;
                unmatchedFrom++) {
            long round = unmatchedFrom;
            int witness = witnessOf(round);
            if (witness != WitnessReport.REFEREE
                    && (witnessOf(round - 1) != witness || witnessOf(round + 1) != witness)) {
                if (!unmatchedChecks.take(1, nowUs)) {
                    return;
                }
                int at = (int) (round % Limits.HISTORY_ROUNDS) * FIELDS;
                inquiry.open(round, new Claim(witness, new UpdateHash(slots[at + 2], slots[at + 3])));
            }
        }
    }

    /** The referee's number if the round has its claim, or none. */
    private int witnessOf(long round) {
        int at = Math.floorMod(round, Limits.HISTORY_ROUNDS) * FIELDS;
        return slots[at] == round + 1 ? (int) slots[at + 1] : WitnessReport.REFEREE;
    }
}
