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
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.ObjLongConsumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One referee's engine alone, on the sparse workload's density. Real clients play in the simulator while all that
 * the engine is given is recorded. A fresh engine is then given the same and timed, with no client in the way.
 */
public final class LargeWorldBenchmark {
    private static final int ROUND_US = 50_000;
    private static final int ROUNDS = 300;
    private static final long SEED = 1;
    private static final int TIMED_PASSES = 7;

    private record Pass(long totalNs, String figures) {}

    /** An input, or with none a tick. */
    private record Call(@Nullable ObjLongConsumer<RefereeEngine<?, ?>> input, long nowUs) {}

    private final List<Call> calls = new ArrayList<>();
    private final SimCluster<Arena.Avatar, Arena.Input> cluster;
    private final SimMirror<Arena.Avatar, Arena.Input> mirror;
    private final int players;
    private final long startUs;

    private LargeWorldBenchmark(int players) {
        this.players = players;
        WorldSettings settings = WorldSettingsRules.defaults("arena")
                .setSize(100 * Math.sqrt(players))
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
                calls.add(new Call(input, nowUs));
            }
        });
    }

    /** Each argument is a number of players. */
    public static void main(String[] arguments) {
        for (String count : arguments) {
            LargeWorldBenchmark world = new LargeWorldBenchmark(Integer.parseInt(count));
            world.record();
            // The first passes only warm the compiler up.
            for (int pass = 0; pass < 1 + 5000 / world.players; pass++) {
                world.replay();
            }
            List<Pass> passes = Stream.generate(world::replay)
                    .limit(TIMED_PASSES)
                    .sorted(Comparator.comparingLong(Pass::totalNs))
                    .toList();
            System.out.printf(
                    Locale.ROOT,
                    "%s (the median of %d passes; the slowest took %.2f times as long as the fastest)%n",
                    passes.get(TIMED_PASSES / 2).figures(),
                    TIMED_PASSES,
                    (double) passes.get(TIMED_PASSES - 1).totalNs()
                            / passes.get(0).totalNs());
        }
    }

    private void record() {
        mirror.start();
        cluster.runUntil(mirror::isServing, 10_000_000);
        for (int i = 0; i < players; i++) {
            int number = i;
            WaypointBot bot = new WaypointBot(cluster.splitRandom());
            cluster.join(
                    "bot-" + i,
                    0,
                    JoinOptions.defaults().withListener(new SessionListener() {
                        @Override
                        public void beforeRound() {
                            bot.accept(cluster.clients().get(number).session());
                        }
                    }),
                    CheatHooks.HONEST);
            cluster.run(5_000_000 / players);
        }
        cluster.run(2_000_000 + (long) ROUNDS * ROUND_US);
    }

    private Pass replay() {
        long[] tickNs = new long[ROUNDS];
        long[] totalNs = new long[ROUNDS];
        long endUs = calls.get(calls.size() - 1).nowUs;
        long heap = usedHeap();
        RefereeMetrics metrics = new RefereeMetrics();
        RefereeEngine<?, ?> engine = new RefereeEngine<>(
                cluster.world(),
                cluster.rules(),
                mirror.member(),
                Ed25519.SCHEME,
                new SplittableRandom(SEED),
                NullOutputs.of(RefereeOutput.class),
                metrics,
                startUs);
        long beforeNs = System.nanoTime();
        for (Call call : calls) {
            if (call.input == null) {
                engine.tick(call.nowUs);
            } else {
                call.input.accept(engine, call.nowUs);
            }
            long afterNs = System.nanoTime();
            int slot = (int) ((endUs - call.nowUs) / ROUND_US);
            if (slot < ROUNDS) {
                totalNs[slot] += afterNs - beforeNs;
                tickNs[slot] += call.input == null ? afterNs - beforeNs : 0;
            }
            beforeNs = afterNs;
        }
        heap = usedHeap() - heap;
        WorldState<?, ?> state = engine.state().orElseThrow();
        if (state.players().size() != players
                || state.hash() != cluster.state().orElseThrow().hash()) {
            throw new IllegalStateException("the replay did not reach the recorded state");
        }
        String figures = String.format(
                Locale.ROOT,
                "%d players: a round with its datagrams %s; without them %s; %.2f us a player and round; %.1f KiB of heap a player; %d updates",
                players,
                spread(totalNs),
                spread(tickNs),
                LongStream.of(totalNs).average().orElseThrow() / 1e3 / players,
                heap / 1024.0 / players,
                metrics.activity().get(RefereeMetrics.Activity.UPDATES));
        return new Pass(LongStream.of(totalNs).sum(), figures);
    }

    private static String spread(long[] timesNs) {
        long[] sorted = LongStream.of(timesNs).sorted().toArray();
        return String.format(
                Locale.ROOT, "p50 %.1f ms, p99 %.1f ms", sorted[ROUNDS / 2] / 1e6, sorted[ROUNDS * 99 / 100 - 1] / 1e6);
    }

    private static long usedHeap() {
        MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
        memory.gc();
        return memory.getHeapMemoryUsage().getUsed();
    }
}
