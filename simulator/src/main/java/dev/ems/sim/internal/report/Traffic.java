package dev.ems.sim.internal.report;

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
