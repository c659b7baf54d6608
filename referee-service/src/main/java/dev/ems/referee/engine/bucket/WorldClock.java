package dev.ems.referee.engine.bucket;

import dev.ems.protocol.internal.proto.ClockProbe;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.round.ClockEstimate;
import dev.ems.protocol.internal.round.Deadlines;
import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.Optional;

/** World time on this mirror. The oldest member keeps it, and the others follow by round trips to that one. */
public final class WorldClock {
    private static final long PROBE_EVERY_US = 500_000;

    /** A mirror whose clock is this far off only holds a bucket up by as much. */
    private static final long MAX_NUDGE_US = 8000;

    private ClockEstimate estimate;
    /** What is taken off the estimate to bring the rounds into phase. */
    private long nudgeUs;

    private long reference;
    private final long world;
    private long nextProbeAtUs;

    public WorldClock(long world, long worldUs, long nowUs) {
        this.world = world;
        estimate = new ClockEstimate(worldUs - nowUs, 0);
        nextProbeAtUs = nowUs;
    }

    public long worldUs(long nowUs) {
        return estimate.worldUs(nowUs) - nudgeUs;
    }

    public long localUs(long worldUs) {
        return estimate.localUs(worldUs + nudgeUs);
    }

    /** Sets the clock back to the round after this one, as if the world had stood still. */
    public void resumeAfter(long round, RoundSchedule schedule, long nowUs) {
        estimate = new ClockEstimate(RoundPhase.startUs(world, schedule, round, nowUs) - nowUs, 0);
        nudgeUs = 0;
        nextProbeAtUs = nowUs;
    }

    /** The question to put to the keeper now, if one is due. */
    public Optional<ClockProbe> probe(long currentKeeper, long nowUs) {
        if (currentKeeper != reference) {
            reference = currentKeeper;
            estimate = new ClockEstimate(worldUs(0), 0);
            nudgeUs = 0;
        }
        if (nowUs < nextProbeAtUs) {
            return Optional.empty();
        }
        nextProbeAtUs = Deadlines.next(nowUs, PROBE_EVERY_US);
        return Optional.of(ClockProbe.newBuilder().setAskedAtUs(nowUs).build());
    }

    /** Takes an answer, or returns the answer to a question. */
    public Optional<ClockProbe> onProbe(long member, ClockProbe probe, RoundSchedule schedule, long nowUs) {
        if (!probe.hasWorldTimeUs()) {
            return Optional.of(probe.toBuilder().setWorldTimeUs(worldUs(nowUs)).build());
        }
        if (member == reference) {
            estimate.sample(probe.getAskedAtUs(), probe.getWorldTimeUs(), 0, nowUs);
            // Where machines agree on the time of day, what is left is the error of the round trips.
            Stretch rounds = schedule.latest();
            long lateUs = RoundPhase.errorUs(world, estimate.localUs(rounds.getStartUs()), rounds.getRoundUs());
            nudgeUs = Math.abs(lateUs) <= Math.min(MAX_NUDGE_US, estimate.roundTripUs() / 2 + Deadlines.TIMER_STEP_US)
                    ? -lateUs
                    : 0;
        }
        return Optional.empty();
    }
}
