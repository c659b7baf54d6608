package dev.ems.sim.internal.check;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Records one mirror's rounds, and later runs each again from a snapshot of the round before. */
public final class DeterminismCheck<A extends Record, I extends Record> implements ClusterObserver {
    /** Ten minutes of the default rounds. */
    private static final int ROUNDS_KEPT = 12_000;

    private record Recorded(WorldState<?, ?> state, List<Batch> bucket, List<RoundOutcome.Emission> events) {}

    private final SimCluster<A, I> cluster;
    private final List<Recorded> rounds = new ArrayList<>();
    private @Nullable WorldState<?, ?> followed;

    public DeterminismCheck(SimCluster<A, I> cluster) {
        this.cluster = cluster;
        cluster.observe(this);
    }

    @Override
    public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
        followed = followed == null ? state : followed;
        if (followed == state && rounds.size() < ROUNDS_KEPT) {
            rounds.add(new Recorded(state.copy(), bucket, outcome.emissions()));
        }
    }

    /** The first round and field that come out differently. */
    @SuppressWarnings("unchecked") // The states are those of this cluster's game.
    public Optional<String> firstDifference() {
        SnapshotCodec<A, I> snapshots = new SnapshotCodec<>(cluster.rules());
        BucketRunner<A, I> runner = new BucketRunner<>(cluster.rules(), BucketRunner.randomSeedOf(cluster.world()));
        Optional<String> first = Optional.empty();
        // Backwards, so that whatever the game keeps outside the snapshot is never what that round left there.
        for (int i = rounds.size() - 1; i > 0; i--) {
            Recorded round = rounds.get(i);
            WorldState<A, I> state = snapshots.restore(snapshots.take((WorldState<A, I>) rounds.get(i - 1).state));
            RoundOutcome outcome = runner.run(state, round.bucket);
            Optional<String> difference = StateDiff.first(round.state, round.events, state, outcome.emissions());
            first = difference.isEmpty()
                    ? first
                    : Optional.of("round " + state.round() + " came out differently when it was run again: "
                            + difference.get());
        }
        return first;
    }
}
