package dev.ems.referee.engine.recording;

import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.WorldState;
import java.util.OptionalLong;

/** Runs a recorded segment again. */
public final class Replay {
    private Replay() {}

    /** The first round whose state hash is not the recorded one. */
    public static <A extends Record, I extends Record> OptionalLong firstMismatch(Segment segment, Rules<A, I> rules) {
        Snapshots<A, I> snapshots = new Snapshots<>(rules);
        BucketRunner<A, I> runner = new BucketRunner<>(rules, segment.getDice());
        WorldState<A, I> state = snapshots.restore(segment.getStart());
        for (Segment.Round round : segment.getRoundsList()) {
            runner.run(state, round.getBucketList());
            if (snapshots.advanceHash(state) != round.getHash()) {
                return OptionalLong.of(state.round());
            }
        }
        return OptionalLong.empty();
    }
}
