package dev.ems.referee.engine.bucket;

import dev.ems.protocol.internal.proto.ClockProbe;
import dev.ems.protocol.internal.round.ClockEstimate;
import java.util.Optional;

/** World time on this mirror. The oldest member keeps it, and the others follow by round trips to that one. */
public final class WorldClock {
    private static final long PROBE_EVERY_US = 500_000;

    private ClockEstimate estimate;
    private long reference;
    private long nextProbeAtUs;

    public WorldClock(long worldUs, long nowUs) {
        estimate = new ClockEstimate(worldUs - nowUs, 0);
        nextProbeAtUs = nowUs;
    }

    public long worldUs(long nowUs) {
        return estimate.worldUs(nowUs);
    }

    public long localUs(long worldUs) {
        return estimate.localUs(worldUs);
    }

    /** The question to put to the keeper now, if one is due. */
    public Optional<ClockProbe> probe(long currentKeeper, long nowUs) {
        if (currentKeeper != reference) {
            reference = currentKeeper;
            estimate = new ClockEstimate(estimate.worldUs(0), 0);
        }
        if (nowUs < nextProbeAtUs) {
            return Optional.empty();
        }
        nextProbeAtUs = nowUs + PROBE_EVERY_US;
        return Optional.of(ClockProbe.newBuilder().setAskedAtUs(nowUs).build());
    }

    /** Takes an answer, or returns the answer to a question. */
    public Optional<ClockProbe> onProbe(long member, ClockProbe probe, long nowUs) {
        if (!probe.hasWorldTimeUs()) {
            return Optional.of(probe.toBuilder().setWorldTimeUs(worldUs(nowUs)).build());
        }
        if (member == reference) {
            estimate.sample(probe.getAskedAtUs(), probe.getWorldTimeUs(), 0, nowUs);
        }
        return Optional.empty();
    }
}
