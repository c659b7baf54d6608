package dev.ems.referee.engine.bucket;

import dev.ems.protocol.internal.round.RoundSchedule;

/** When, on a process's own clock, a world's rounds should close. Worlds in one phase share wake-ups and frames. */
public final class RoundPhase {
    /** With all worlds in one phase, the last would wait for all the others' work. */
    private static final int PHASES = 5;

    private static final int WORLDS_IN_PHASE = 64;

    private RoundPhase() {}

    /** The world time at which to start now. It lies within the round after the last. */
    public static long startUs(long world, RoundSchedule schedule, long lastRound, long nowUs) {
        long roundUs = schedule.lengthUs(lastRound + 1);
        return schedule.closesAtUs(lastRound) + Math.floorMod(nowUs - phaseUs(world, roundUs), roundUs);
    }

    /** How much later than its phase a round closes, from minus to plus half a round. */
    static long errorUs(long world, long closesAtLocalUs, long roundUs) {
        return Math.floorMod(closesAtLocalUs - phaseUs(world, roundUs) + roundUs / 2, roundUs) - roundUs / 2;
    }

    private static long phaseUs(long world, long roundUs) {
        return world / WORLDS_IN_PHASE % PHASES * (roundUs / PHASES);
    }
}
