package dev.ems.sim.internal.check;

import dev.ems.client.internal.engine.ClientEngine;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.round.RoundRing;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;

/** Compares where one client expects things after each round that it plays with where the referees then have them. */
public final class PredictionMeter implements ClusterObserver {
    private final SimClient<?, ?> client;
    private final RoundRing<Guess> guesses = new RoundRing<>(Limits.HISTORY_ROUNDS);
    private final Map<String, Errors> byKind = new TreeMap<>();

    private record Guess(int self, Map<Integer, Position> avatars, Map<Long, Entity<?>> entities) {}

    /** One kind's guesses, and the distances of those that were wrong. */
    public record Errors(AtomicLong guesses, DoubleSummaryStatistics distances) {}

    public PredictionMeter(SimCluster<?, ?> cluster, SimClient<?, ?> client) {
        this.client = client;
        cluster.observe(this);
    }

    /** Call once the client has played a round. */
    public <A extends Record> void sample(GameRules<A, ?> rules, ClientEngine<A, ?> engine) {
        engine.prediction().ifPresent(played -> {
            Map<Integer, Position> avatars = new HashMap<>();
            played.getValue()
                    .avatars()
                    .forEach((id, avatar) -> avatars.put(id, rules.game().position(avatar)));
            guesses.put(
                    played.getKey(),
                    new Guess(client.playerId(), avatars, played.getValue().entities()));
        });
    }

    @Override
    public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
        Guess guess = guesses.take(state.round());
        if (guess == null) {
            return;
        }
        guess.avatars.forEach((id, at) -> Optional.ofNullable(state.player(id))
                .ifPresent(truth -> add(id == guess.self ? "self" : "neighbours", at.distanceTo(truth.position()))));
        guess.entities.forEach((id, entity) -> Optional.ofNullable(
                        state.entities().get(id))
                .ifPresent(truth -> add(
                        entity.state().getClass().getSimpleName(),
                        entity.position().distanceTo(truth.position()))));
    }

    private void add(String kind, double distance) {
        Errors errors =
                byKind.computeIfAbsent(kind, unused -> new Errors(new AtomicLong(), new DoubleSummaryStatistics()));
        errors.guesses.incrementAndGet();
        if (distance > 0) {
            errors.distances.accept(distance);
        }
    }

    public Map<String, Errors> byKind() {
        return Collections.unmodifiableMap(byKind);
    }
}
