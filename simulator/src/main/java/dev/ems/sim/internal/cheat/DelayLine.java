package dev.ems.sim.internal.cheat;

import java.util.ArrayDeque;

/** Datagrams that a cheat sends later. */
final class DelayLine {
    private record Held(long dueAtUs, Runnable send) {}

    private final ArrayDeque<Held> held = new ArrayDeque<>();

    void add(long dueAtUs, Runnable send) {
        held.addLast(new Held(dueAtUs, send));
    }

    /** Sends what is due, and returns when more is. */
    long release(long nowUs) {
        while (!held.isEmpty() && held.getFirst().dueAtUs <= nowUs) {
            held.removeFirst().send.run();
        }
        return held.isEmpty() ? Long.MAX_VALUE : held.getFirst().dueAtUs;
    }
}
