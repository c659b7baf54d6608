package dev.ems.bench;

import dev.ems.client.JoinOptions;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.WaypointBot;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.RefereeOutput;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.CachingSignatures;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.DelayModel;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ObjLongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * All that one referee's engine was given while real clients walked in the simulator. A fresh engine can be given the same
 * and timed, with no client in the way.
 */
final class RecordedWorld {
    static final int ROUNDS = 300;
    private static final int ROUND_US = 50_000;
    static final double SECONDS = ROUNDS * ROUND_US / 1e6;
    private static final long SEED = 1;

    /** An input, or with none a tick. */
    record Call(@Nullable ObjLongConsumer<RefereeEngine<?, ?>> input, long nowUs) {
        void applyTo(RefereeEngine<?, ?> engine) {
            if (input == null) {
                engine.tick(nowUs);
            } else {
                input.accept(engine, nowUs);
            }
        }
    }

    final int players;
    /** Until all have joined and settled. */
    final List<Call> warmUp = new ArrayList<>();

    final List<List<Call>> rounds = new ArrayList<>();
    private final SimCluster<Arena.Avatar, Arena.Input> cluster;
    private final SimMirror<Arena.Avatar, Arena.Input> mirror;
    private final long startUs;

    RecordedWorld(int players, double size) {
        this.players = players;
        WorldSettings settings = WorldSettingsRules.defaults("arena")
                .setSize(size)
                .setCapacity(players)
                .setMaxRoundUs(ROUND_US)
                .build();
        cluster = new SimCluster<>(
                new Arena(),
                settings,
                new CachingSignatures(),
                new DelayModel.Uniform(20_000, 20_000, 1000),
                0,
                0,
                SEED);
        mirror = cluster.addMirror(0);
        mirror.withEntropy(SEED);
        startUs = mirror.host().nowUs();
        cluster.observe(new ClusterObserver() {
            @Override
            public void called(@Nullable ObjLongConsumer<RefereeEngine<?, ?>> input, long nowUs) {
                (rounds.isEmpty() ? warmUp : rounds.get(rounds.size() - 1)).add(new Call(input, nowUs));
            }
        });
        mirror.start();
        cluster.runUntil(mirror::isServing, 10_000_000);
        IntStream.range(0, players).forEach(this::join);
        cluster.run(2_000_000);
        while (rounds.size() < ROUNDS) {
            rounds.add(new ArrayList<>());
            cluster.run(ROUND_US);
        }
    }

    private void join(int number) {
        WaypointBot bot = new WaypointBot(cluster.splitRandom());
        SessionListener play = new SessionListener() {
            @Override
            public void beforeRound() {
                bot.accept(cluster.clients().get(number).session());
            }
        };
        cluster.join("bot-" + number, 0, JoinOptions.defaults().withListener(play), CheatHooks.HONEST);
        cluster.run(5_000_000 / players);
    }

    /** One that has been given the warm-up. */
    RefereeEngine<?, ?> newEngine() {
        RefereeEngine<?, ?> engine = new RefereeEngine<>(
                cluster.world(),
                cluster.rules(),
                mirror.member(),
                Ed25519.SCHEME,
                new SplittableRandom(SEED),
                NullOutputs.of(RefereeOutput.class),
                new RefereeMetrics(),
                startUs);
        warmUp.forEach(call -> call.applyTo(engine));
        return engine;
    }

    void requireFinished(RefereeEngine<?, ?> engine) {
        WorldState<?, ?> state = engine.state().orElseThrow();
        if (state.players().size() != players
                || state.hash() != cluster.state().orElseThrow().hash()) {
            throw new IllegalStateException("the replay did not reach the recorded state");
        }
    }
}
