package dev.ems.sim.internal.cheat;

import java.util.ArrayDeque;

/** Datagrams that a cheat sends later. */
final class DelayLine {
    private record Held(long dueUs, Runnable send) {}

    private final ArrayDeque<Held> held = new ArrayDeque<>();

    void add(long dueUs, Runnable send) {
        held.addLast(new Held(dueUs, send));
    }

    /** Sends what is due, and returns when more is. */
    long release(long nowUs) {
        while (!held.isEmpty() && held.getFirst().dueUs <= nowUs) {
            held.removeFirst().send.run();
        }
        return held.isEmpty() ? Long.MAX_VALUE : held.getFirst().dueUs;
    }
}
