package dev.ems.sim.internal.cheat;

/** Runs its clock at twice the speed, to get two moves into each round. */
public final class SpeedHack extends Cheat {
    private long sinceUs;

    @Override
    long act() {
        sinceUs = isReady() ? sinceUs : nowUs();
        return Long.MAX_VALUE;
    }

    @Override
    public long delayUs(long round) {
        return sinceUs - nowUs();
    }

    @Override
    protected byte[] choose(long round, byte[] honest) {
        if (isReady()) {
            cheated();
        }
        return honest;
    }
}
