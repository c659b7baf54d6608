package dev.ems.referee.engine.bucket;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Makes a recent state again, for the last checkpoint of a world whose round has failed half-way. A copy before each
 * round would cost too much, so this keeps one from a second or so ago, and the buckets since.
 */
public final class StateHistory<A extends Record, I extends Record> {
    private static final long COPY_EVERY_US = 1_000_000;

    private record Ran(long round, List<Batch> bucket, long hash) {}

    private final GameRules<A, I> rules;
    private final ByteString randomSeed;
    private final ArrayDeque<Ran> sinceBase = new ArrayDeque<>();

    /** No newer than the agreed round. */
    private WorldState<A, I> base;

    private @Nullable WorldState<A, I> nextBase;
    private long copyAtUs;

    public StateHistory(GameRules<A, I> rules, ByteString randomSeed, WorldState<A, I> start, long nowUs) {
        this.rules = rules;
        this.randomSeed = randomSeed;
        this.base = start.copy();
        this.copyAtUs = nowUs + COPY_EVERY_US;
    }

    /** Call after each round that has run to its end. */
    public void ran(WorldState<A, I> state, List<Batch> bucket, long agreedRound, long nowUs) {
        sinceBase.addLast(new Ran(state.round(), bucket, state.hash()));
        if (nextBase != null && nextBase.round() <= agreedRound) {
            base = nextBase;
            nextBase = null;
            sinceBase.removeIf(ran -> ran.round <= base.round());
        }
        if (nextBase == null && nowUs >= copyAtUs) {
            copyAtUs = nowUs + COPY_EVERY_US;
            nextBase = state.copy();
        }
    }

    /** The state after a round. Empty if that is too long ago, or if the game does not give the same state twice. */
    public Optional<WorldState<A, I>> after(long round) {
        WorldState<A, I> state = (nextBase != null && nextBase.round() <= round ? nextBase : base).copy();
        BucketRunner<A, I> runner = new BucketRunner<>(rules, randomSeed);
        SnapshotCodec<A, I> snapshots = new SnapshotCodec<>(rules);
        for (Ran ran : sinceBase) {
            if (ran.round == state.round() + 1 && ran.round <= round) {
                runner.run(state, ran.bucket);
                if (snapshots.advanceHash(state) != ran.hash) {
                    return Optional.empty();
                }
            }
        }
        return state.round() == round ? Optional.of(state) : Optional.empty();
    }
}
