package dev.ems.referee.engine.bucket;

import com.google.common.base.Verify;
import java.util.ArrayDeque;

/** Holds back what must not be undone, such as a checkpoint, until its round is confirmed. */
public final class ConfirmationQueue {
    private record Waiting(long round, Runnable action) {}

    private final ArrayDeque<Waiting> waiting = new ArrayDeque<>();
    private long confirmedRound;

    /** Rounds must be given in order. */
    public void after(long round, Runnable action) {
        Verify.verify(
                waiting.isEmpty() || waiting.getLast().round <= round, "an action must not wait behind a later one");
        waiting.addLast(new Waiting(round, action));
    }

    public void confirm(long round) {
        confirmedRound = Math.max(confirmedRound, round);
        while (!waiting.isEmpty() && waiting.getFirst().round <= confirmedRound) {
            waiting.removeFirst().action.run();
        }
    }

    public long round() {
        return confirmedRound;
    }
}
