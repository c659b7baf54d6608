package dev.ems.master.engine;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;

/** What all the engines of one master count. Any thread may read it. */
public record MasterMetrics(Counters<Activity> activity, Counters<DropReason> drops) {

    /** Work done. */
    public enum Activity {
        SIGHTINGS,
        MISMATCHES,
        CONVICTIONS,
        SUSPICIONS,
        RETUNES
    }

    public MasterMetrics() {
        this(new Counters<>(Activity.class), new Counters<>(DropReason.class));
    }
}
