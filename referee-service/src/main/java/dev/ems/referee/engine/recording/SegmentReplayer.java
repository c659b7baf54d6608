package dev.ems.referee.engine.recording;

import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.WorldState;
import java.util.OptionalLong;

/** Runs a recorded segment again. */
public final class SegmentReplayer {
    private SegmentReplayer() {}

    /** The first round whose state hash is not the recorded one. */
    public static <A extends Record, I extends Record> OptionalLong firstMismatch(
            Segment segment, GameRules<A, I> rules) {
        SnapshotCodec<A, I> snapshots = new SnapshotCodec<>(rules);
        BucketRunner<A, I> runner = new BucketRunner<>(rules, segment.getRandomSeed());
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
