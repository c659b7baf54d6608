package dev.ems.client.internal.engine.view;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;

/** A client's counts, which outlast a change of session. Any thread may count a drop, and only the engine's the rest. */
public final class SessionCounters {
    private final Counters<DropReason> drops = new Counters<>(DropReason.class);
    private long directUpdates;
    private long relayedUpdates;
    private long corrections;
    private long predictedEvents;

    public Counters<DropReason> drops() {
        return drops;
    }

    public void countUpdate(boolean direct) {
        directUpdates += direct ? 1 : 0;
        relayedUpdates += direct ? 0 : 1;
    }

    public void countCorrection() {
        corrections++;
    }

    public long nextPredictedEventId() {
        return ++predictedEvents;
    }

    public long directUpdates() {
        return directUpdates;
    }

    public long relayedUpdates() {
        return relayedUpdates;
    }

    public long corrections() {
        return corrections;
    }
}
