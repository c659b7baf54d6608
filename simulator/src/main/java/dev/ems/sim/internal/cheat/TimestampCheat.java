package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.proto.Notice;
import org.jspecify.annotations.Nullable;

/**
 * The backdated dodge of the EMS paper's figure 2. It signs each round long after that has closed, so that when news of a
 * shot comes, it can still sign a dodge for the round of the shot.
 */
public final class TimestampCheat extends Cheat {
    private static final long BEHIND_US = 700_000;

    private final byte @Nullable [] dodge;
    private long dodgeUntilUs = Long.MIN_VALUE;

    /** Without an input to dodge with, it takes any other than the honest one. */
    public TimestampCheat(byte @Nullable [] dodge) {
        this.dodge = dodge;
    }

    @Override
    public long delayUs(long round) {
        return isReady() ? BEHIND_US : 0;
    }

    @Override
    public void heard(Notice notice) {
        if (notice.hasEvent() && isReady()) {
            dodgeUntilUs = nowUs() + BEHIND_US;
        }
    }

    @Override
    protected byte[] choose(long round, byte[] honest) {
        if (nowUs() > dodgeUntilUs) {
            return honest;
        }
        cheated();
        return dodge == null ? otherThan(honest) : dodge;
    }
}
