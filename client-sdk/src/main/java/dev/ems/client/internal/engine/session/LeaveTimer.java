package dev.ems.client.internal.engine.session;

/** Gives a leave its time. The wait starts anew with each command that completes, so a long queue still goes out. */
public final class LeaveTimer {
    /** How long a leave may go without progress, beyond the rounds that it has to take. */
    private static final long TIMEOUT_US = 2_500_000;

    private static final int ROUNDS = 4;

    private int fewestWaiting = Integer.MAX_VALUE;
    private long deadlineUs = Long.MAX_VALUE;

    /** Call on each tick once the game has closed its session. */
    public boolean hasExpired(int waitingCommands, long roundUs, long nowUs) {
        if (waitingCommands < fewestWaiting) {
            fewestWaiting = waitingCommands;
            deadlineUs = nowUs + TIMEOUT_US + ROUNDS * roundUs;
        }
        return nowUs >= deadlineUs;
    }
}
