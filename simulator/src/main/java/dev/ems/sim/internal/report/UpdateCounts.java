package dev.ems.sim.internal.report;

import java.util.List;
import java.util.OptionalLong;

/** The neighbours' updates that some players have accepted. */
public final class UpdateCounts {
    private final DelayHistogram delays = new DelayHistogram();
    private long direct;
    private long relayed;

    void record(boolean wasDirect, OptionalLong delayUs) {
        direct += wasDirect ? 1 : 0;
        relayed += wasDirect ? 0 : 1;
        delayUs.ifPresent(delays::record);
    }

    public static UpdateCounts sum(List<UpdateCounts> parts) {
        UpdateCounts sum = new UpdateCounts();
        for (UpdateCounts part : parts) {
            sum.delays.add(part.delays);
            sum.direct += part.direct;
            sum.relayed += part.relayed;
        }
        return sum;
    }

    public DelayHistogram delays() {
        return delays;
    }

    public long updates() {
        return direct + relayed;
    }

    public double directShare() {
        return ReportMath.share(direct, updates());
    }
}
