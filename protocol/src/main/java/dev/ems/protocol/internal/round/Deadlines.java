package dev.ems.protocol.internal.round;

/** Periodic work that falls on the same instants in every world of a process shares its wake-ups, frames and statements. */
public final class Deadlines {
    /** Timers fire on multiples of this. */
    public static final long TIMER_STEP_US = 1000;

    private Deadlines() {}

    /** The first multiple of the period after an instant. */
    public static long next(long afterUs, long periodUs) {
        return (Math.floorDiv(afterUs, periodUs) + 1) * periodUs;
    }
}
