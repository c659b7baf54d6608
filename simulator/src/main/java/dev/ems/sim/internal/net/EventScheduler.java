package dev.ems.sim.internal.net;

import java.util.PriorityQueue;

/** True time, in microseconds. Events at one instant run in the order in which they were scheduled. */
public final class EventScheduler {
    private record Event(long atUs, long order, Runnable action) implements Comparable<Event> {
        @Override
        public int compareTo(Event other) {
            return atUs != other.atUs ? Long.compare(atUs, other.atUs) : Long.compare(order, other.order);
        }
    }

    private final PriorityQueue<Event> events = new PriorityQueue<>();
    private long nowUs;
    private long order;

    public long nowUs() {
        return nowUs;
    }

    public void at(long atUs, Runnable action) {
        events.add(new Event(Math.max(nowUs, atUs), order++, action));
    }

    public void after(long delayUs, Runnable action) {
        at(nowUs + delayUs, action);
    }

    public void every(long periodUs, Runnable action) {
        after(periodUs, () -> {
            every(periodUs, action);
            action.run();
        });
    }

    public void runUntil(long endUs) {
        while (!events.isEmpty() && events.element().atUs <= endUs) {
            Event event = events.remove();
            nowUs = event.atUs;
            event.action.run();
        }
        nowUs = Math.max(nowUs, endUs);
    }
}
