package dev.ems.referee.engine.metrics;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Reversion;

/** What a mirror counts, or one of its engines. Any thread may read it. */
public record RefereeMetrics(Counters<Activity> activity, Counters<DropReason> drops, Counters<Reversion> reversions) {

    /** Work done. */
    public enum Activity {
        ROUNDS,
        UPDATES,
        /** Moves run, in the bucket and in any state ahead of it. */
        MOVES,
        ROLLBACKS,
        /** Players' turns that have run, and those that were forfeit, in worlds with turns. */
        TURNS,
        FORFEITS,
        /** Updates stamped with a later round than their own. */
        LATE_UPDATES,
        DEAD_RECKONED,
        REFUSED_INPUTS,
        REFUSED_COMMANDS,
        /** Bugs of the game's that a round has survived. */
        GAME_FAULTS,
        /** Extra runs of {@code resolve}, to find who set a bug off. */
        RERUNS,
        /** Commands that had no effect, because the game failed on them. */
        FAILED_COMMANDS,
        /** Players who were removed or turned away for the same reason. */
        FAILED_PLAYERS,
        /** Joins with a save that the game's records no longer fit. */
        UNREADABLE_SAVES,
        CORRECTIONS,
        RELAYED_UPDATES,
        /** Rounds on which another mirror's hash differed from this one's. */
        STATE_MISMATCHES,
        EPOCHS,
        /** Times that a world stopped here, on a bug of its game or of EMS. */
        FAILURES,
        /** To players, with an estimate of the IP and UDP headers. */
        EGRESS_BYTES
    }

    public RefereeMetrics() {
        this(new Counters<>(Activity.class), new Counters<>(DropReason.class), new Counters<>(Reversion.class));
    }

    public void count(Activity done) {
        activity.count(done);
    }

    public void drop(DropReason reason) {
        drops.count(reason);
    }

    /** One engine's share of these. */
    public RefereeMetrics part() {
        return new RefereeMetrics(activity.part(), drops, reversions.part());
    }
}
