package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.update.SignedUpdates;
import java.util.HashMap;
import java.util.Map;

/** Holds each move back until it has seen its direct peers' moves for the same round. */
public final class LookAhead extends Cheat {
    /** Any longer, and its peers would find the relay faster. */
    private static final long LONGEST_WAIT_US = 70_000;

    private static final long POLL_US = 1000;
    private static final int GONE_ROUNDS = 10;

    private final Map<Integer, Long> newestByPeer = new HashMap<>();

    @Override
    public void heard(int peer, SignedUpdates run) {
        newestByPeer.merge(peer, run.newest().round(), Math::max);
    }

    @Override
    long act() {
        newestByPeer.values().removeIf(newest -> newest < lastRound() - GONE_ROUNDS);
        return newestByPeer.isEmpty() ? Long.MAX_VALUE : nowUs() + POLL_US;
    }

    @Override
    public long delayUs(long round) {
        return isReady() && newestByPeer.values().stream().anyMatch(newest -> newest < round) ? LONGEST_WAIT_US : 0;
    }

    @Override
    protected byte[] choose(long round, byte[] honest) {
        if (isReady() && !newestByPeer.isEmpty() && delayUs(round) == 0) {
            cheated();
        }
        return honest;
    }
}
