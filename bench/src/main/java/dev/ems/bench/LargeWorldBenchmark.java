package dev.ems.bench;

import dev.ems.referee.engine.RefereeEngine;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** One referee's engine alone, in one world of the sparse workload's density. */
public final class LargeWorldBenchmark {
    private static final int ROUNDS = RecordedWorld.ROUNDS;
    private static final int TIMED_PASSES = 3;

    private record Pass(long totalNs, String figures) {}

    private LargeWorldBenchmark() {}

    /** Each argument is a number of players. */
    public static void main(String[] arguments) {
        for (String count : arguments) {
            RecordedWorld world = new RecordedWorld(Integer.parseInt(count), 100 * Math.sqrt(Integer.parseInt(count)));
            // The first passes only warm the compiler up.
            for (int pass = 0; pass < Math.max(1, 5000 / world.players); pass++) {
                replay(world);
            }
            List<Pass> passes = Stream.generate(() -> replay(world))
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

    private static Pass replay(RecordedWorld world) {
        long[] tickNs = new long[ROUNDS];
        long[] totalNs = new long[ROUNDS];
        long heap = usedHeap();
        RefereeEngine<?, ?> engine = world.newEngine();
        long beforeNs = System.nanoTime();
        for (int round = 0; round < ROUNDS; round++) {
            for (RecordedWorld.Call call : world.rounds.get(round)) {
                call.applyTo(engine);
                long afterNs = System.nanoTime();
                totalNs[round] += afterNs - beforeNs;
                tickNs[round] += call.input() == null ? afterNs - beforeNs : 0;
                beforeNs = afterNs;
            }
        }
        heap = usedHeap() - heap;
        world.requireFinished(engine);
        String figures = String.format(
                Locale.ROOT,
                "%d players: a round with its datagrams %s; without them %s; %.2f us a player and round; %.1f KiB of heap a player",
                world.players,
                spread(totalNs),
                spread(tickNs),
                LongStream.of(totalNs).average().orElseThrow() / 1e3 / world.players,
                heap / 1024.0 / world.players);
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
