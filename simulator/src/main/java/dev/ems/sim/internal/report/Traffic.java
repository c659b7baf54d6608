package dev.ems.sim.internal.report;

import java.util.List;
import java.util.OptionalLong;

/** The neighbours' updates that some players have accepted. */
public final class Traffic {
    private final Delays delays = new Delays();
    private long direct;
    private long relayed;

    void record(boolean wasDirect, OptionalLong delayUs) {
        direct += wasDirect ? 1 : 0;
        relayed += wasDirect ? 0 : 1;
        delayUs.ifPresent(delays::record);
    }

    public static Traffic sum(List<Traffic> parts) {
        Traffic sum = new Traffic();
        for (Traffic part : parts) {
            sum.delays.add(part.delays);
            sum.direct += part.direct;
            sum.relayed += part.relayed;
        }
        return sum;
    }

    public Delays delays() {
        return delays;
    }

    public long updates() {
        return direct + relayed;
    }

    public double directShare() {
        return Figures.share(direct, updates());
    }
}
