package dev.ems.referee.engine.bucket;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** How much work a round takes the mirrors, and how long rounds must therefore be. */
public final class RoundLoadEstimator {
    private static final int WINDOW = 8;

    /** Work that fills this much of a round leaves too little for its spikes. */
    private static final double FULL = 0.85;

    /** A slowed round is this many times the work, so that the world also catches up. */
    private static final double ROOM = 1.5;

    /** Rounds are shortened again once they have been a third longer than needed for this long. */
    private static final long RECOVER_AFTER_US = 10_000_000;

    private final WorldState<?, ?> state;
    private final long[] samplesUs = new long[WINDOW];
    private final Map<Long, Integer> neededByOthersUs = new HashMap<>();
    private int samples;
    private long sampledRound;
    private long unsampledUs;
    private long workUs;
    private boolean slowed;
    private long neededAtUs;
    private long askedInRound = -1;

    /** A slow member is left out and comes back. Rounds that shortened meanwhile would have it left out again. */
    private int neededByDepartedUs;

    private long departedUntilRound;

    /** A world that has just been {@code founded} with longer rounds than its settings give counts as slowed. */
    public RoundLoadEstimator(WorldState<?, ?> state, boolean founded, long nowUs) {
        this.state = state;
        this.sampledRound = state.round();
        this.slowed = founded
                && state.schedule().latest().getRoundUs() > state.settings().getMinRoundUs();
        this.neededAtUs = nowUs;
    }

    /** Takes the time that the world's thread has been busy since the last call. */
    public void worked(long busyUs) {
        unsampledUs += busyUs;
        if (state.round() > sampledRound) {
            samplesUs[samples] = unsampledUs / (state.round() - sampledRound);
            samples = (samples + 1) % WINDOW;
            sampledRound = state.round();
            unsampledUs = 0;
            long sumUs = 0;
            long longestUs = 0;
            for (long sampleUs : samplesUs) {
                sumUs += sampleUs;
                longestUs = Math.max(longestUs, sampleUs);
            }
            // Without the longest, since one pause of the process says nothing of the game.
            // The latest few count too, so that a sudden rise shows at once.
            workUs = Math.max(
                    (sumUs - longestUs) / (WINDOW - 1), Math.min(sampleUs(1), Math.min(sampleUs(2), sampleUs(3))));
        }
    }

    private long sampleUs(int age) {
        return samplesUs[Math.floorMod(samples - age, WINDOW)];
    }

    /** What the next round may take. Unlike {@link #workUs}, it believes a single slow round. */
    public long nextWorkUs() {
        return Math.max(workUs, sampleUs(1));
    }

    /** This mirror's work for a recent round. */
    public long workUs() {
        return workUs;
    }

    /** The round length that this mirror needs, or 0 if the shortest will do. */
    public int ownNeedUs() {
        return workUs > FULL * state.settings().getMinRoundUs()
                ? (int) Math.min(Limits.MAX_ROUND_US, ROOM * workUs)
                : 0;
    }

    /** The round length that the slowest member needs, or 0 if the shortest will do. */
    public int neededUs() {
        int departedUs = state.round() < departedUntilRound ? neededByDepartedUs : 0;
        return neededByOthersUs.values().stream().reduce(Math.max(ownNeedUs(), departedUs), Math::max);
    }

    public void onNeedOf(long member, int neededUs) {
        if (neededUs > 0) {
            neededByOthersUs.put(member, neededUs);
        } else if (!neededByOthersUs.isEmpty()) {
            neededByOthersUs.remove(member);
        }
    }

    public void retain(List<Member> members) {
        int neededUs = neededUs();
        if (neededByOthersUs
                .keySet()
                .retainAll(members.stream().map(Member::getId).toList())) {
            neededByDepartedUs = neededUs;
            departedUntilRound = state.schedule().roundAfter(state.round(), RECOVER_AFTER_US);
        }
    }

    /** The length to force on the rounds, if they should change and no change is under way. */
    public OptionalInt change(long openRound, long nowUs) {
        Stretch latest = state.schedule().latest();
        int neededUs = neededUs();
        int shortestUs = Math.max(neededUs, state.settings().getMinRoundUs());
        if (state.round() < Math.max(askedInRound, latest.getFirstRound())) {
            neededAtUs = nowUs;
            return OptionalInt.empty();
        }
        boolean tooShort = neededUs / ROOM > FULL * latest.getRoundUs();
        boolean tooLong = (slowed || latest.getRoundUs() > state.settings().getMaxRoundUs())
                && shortestUs < latest.getRoundUs()
                && 4L * neededUs < 3L * latest.getRoundUs();
        neededAtUs = tooLong ? neededAtUs : nowUs;
        if (!tooShort && nowUs - neededAtUs < RECOVER_AFTER_US) {
            return OptionalInt.empty();
        }
        slowed = neededUs > 0;
        askedInRound = openRound + 1;
        return OptionalInt.of(shortestUs);
    }
}
