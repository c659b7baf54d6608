package dev.ems.client.internal.engine.view;

/** Takes the drawn instants evenly from where they were when a round was sent, to that round's end by the time of the next. */
public record DrawClock(DrawTime from, DrawTime to, long startUs, long durationUs) {
    public static DrawClock stoppedAt(DrawTime time) {
        return new DrawClock(time, time, 0, 1);
    }

    public DrawTime at(long nowUs) {
        double part = Math.max(0, Math.min(1, (nowUs - startUs) / (double) durationUs));
        return new DrawTime(
                between(from.ownUs(), to.ownUs(), part),
                between(from.neighbourDelayUs(), to.neighbourDelayUs(), part),
                between(from.entityDelayUs(), to.entityDelayUs(), part));
    }

    private static long between(long first, long last, double part) {
        return first + Math.round((last - first) * part);
    }
}
