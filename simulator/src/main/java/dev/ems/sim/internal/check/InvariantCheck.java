package dev.ems.sim.internal.check;

import static java.util.Objects.requireNonNull;

import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimCluster;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One invariant's checker. */
abstract class InvariantCheck implements ClusterObserver {
    final RoundHistory rounds;
    final SimCluster<?, ?> cluster;

    InvariantCheck(RoundHistory rounds) {
        this.rounds = rounds;
        this.cluster = rounds.cluster;
    }

    /** A round has come out in a way that it had not before. */
    void written(@Nullable RoundVersion before, RoundVersion after, List<Batch> bucket) {}

    /** A mirror has confirmed a round, and is the first to. */
    void confirmed(RoundVersion version) {}

    /** Called twice a second. */
    void sample() {}

    /** Called at the end of a run, after some calm. */
    void finish() {}

    /** Whether clients count in turns, and not in rounds. */
    final boolean hasTurns() {
        return cluster.world().getSettings().getExchange() != Exchange.OPEN;
    }

    /** The furthest that the world's exchange can widen the line of sight to. */
    final double sight() {
        GameSpec<?, ?> spec = cluster.rules().spec();
        return ExchangeTerms.of(cluster.world().getSettings(), ExchangeTerms.MAX_DELAY_US)
                        .map(terms -> terms.interestRadius(spec))
                        .orElse(spec.interestRadius())
                * Limits.LINE_OF_SIGHT;
    }

    /** As far apart as two players stand, or infinitely far if the game hides the other from the viewer. */
    final double seenAt(WorldState<?, ?> state, int viewer, int other) {
        double distance = RoundHistory.distance(state, viewer, other);
        return viewer == other || Double.isInfinite(distance) || sees(cluster.rules(), state, viewer, other)
                ? distance
                : Double.POSITIVE_INFINITY;
    }

    private static <A extends Record> boolean sees(
            GameRules<A, ?> rules, WorldState<?, ?> state, int viewer, int other) {
        Class<A> type = rules.spec().avatar();
        return rules.calls()
                .sees(
                        type.cast(requireNonNull(state.player(viewer)).avatar()),
                        type.cast(requireNonNull(state.player(other)).avatar()));
    }

    final void fail(String what) {
        rounds.fail(getClass().getSimpleName().replace("Check", ""), what);
    }
}
