package dev.ems.client.internal.engine.referee;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.round.RoundSchedule;

/** What time it is in the world, and so which round. */
public final class SessionClock {
    private final UpdatePacer pacer;
    private RoundSchedule schedule;

    public SessionClock(long worldUs, RoundSchedule schedule, long nowUs) {
        this.pacer = new UpdatePacer(worldUs, nowUs);
        this.schedule = schedule;
    }

    public UpdatePacer pacer() {
        return pacer;
    }

    public RoundSchedule schedule() {
        return schedule;
    }

    public void setSchedule(RoundSchedule next) {
        schedule = next;
    }

    /** To the referee. */
    public long roundTripUs() {
        return pacer.clock().roundTripUs();
    }

    /** The round that the referees are collecting updates for. */
    public long openRound(long nowUs) {
        return schedule.roundAt(pacer.clock().worldUs(nowUs));
    }

    /** The round that this client is playing: the next that it will send, which is ahead of the world's by its lead. */
    public long localRound(long nowUs) {
        return pacer.isInStep() ? pacer.dueRound(nowUs, schedule) + 1 : openRound(nowUs) + 1;
    }

    /** Of the rounds about now, the longest, so that no timeout is too short around a change. */
    public long roundUs(long nowUs) {
        long round = openRound(nowUs);
        return Math.max(schedule.lengthUs(round - 8), schedule.lengthUs(round + Limits.EARLY_ROUNDS));
    }

    /** How long ago a round closed. */
    public long ageUs(long round, long nowUs) {
        return pacer.clock().worldUs(nowUs) - schedule.closesAtUs(round);
    }
}
