package dev.ems.cli.sim;

import dev.ems.cli.examples.ExampleSeed;
import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.FighterBot;
import dev.ems.sim.internal.fault.FaultSeed;
import dev.ems.sim.internal.run.HonestSeed;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs many seeds, one on each core at a time, and lists those that fail. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
abstract class SeedsCommand implements Callable<Integer> {
    private static final int MOST_FAILURES = 20;

    @Spec
    CommandSpec spec;

    @Option(names = "--seeds", paramLabel = "N", description = "How many (default: ${DEFAULT-VALUE}).")
    int seeds = 100;

    @Option(names = "--seed", paramLabel = "N", description = "The first one (default: ${DEFAULT-VALUE}).")
    long first = 1;

    /** Throws if the seed fails. Returns what it covered, to be added up. */
    abstract Map<String, Long> run(long seed);

    @Override
    public Integer call() {
        if (seeds < 1) {
            throw new ParameterException(spec.commandLine(), "--seeds must be 1 at least, not " + seeds);
        }
        ProgressPrinter progress = new ProgressPrinter(spec.commandLine().getOut(), "Running " + seeds + " seeds");
        Map<String, Long> covered = new ConcurrentSkipListMap<>();
        AtomicInteger passed = new AtomicInteger();
        AtomicInteger failed = new AtomicInteger();
        AtomicLong next = new AtomicLong(first);
        IntStream.range(0, seeds)
                .parallel()
                .filter(unused -> failed.get() < MOST_FAILURES)
                .forEach(unused -> {
                    long seed = next.getAndIncrement();
                    try {
                        run(seed).forEach((what, count) -> covered.merge(what, count, Long::sum));
                        passed.incrementAndGet();
                    } catch (AssertionError | RuntimeException e) {
                        failed.incrementAndGet();
                        progress.print(
                                (e instanceof AssertionError ? e.getMessage() : e + " at " + e.getStackTrace()[0])
                                        + ". To repeat it: " + spec.qualifiedName() + " --seed " + seed + " --seeds 1");
                    }
                    progress.show((passed.get() + failed.get()) / (double) seeds);
                });
        progress.print("Covered: " + covered);
        progress.print(String.format(
                Locale.ROOT,
                "%d seeds passed and %d failed, in %.0f s, with stand-in signatures.",
                passed.get(),
                failed.get(),
                progress.seconds()));
        return failed.get() == 0 ? 0 : 1;
    }

    @Command(name = "honest", description = "Honest players on random bad networks: nobody may be convicted.")
    static final class Honest extends SeedsCommand {
        @Override
        Map<String, Long> run(long seed) {
            return HonestSeed.run(new Arena(), FighterBot::new, seed);
        }
    }

    @Command(name = "faults", description = "Random faults in the cluster and on players' machines: all must recover.")
    static final class Faults extends SeedsCommand {
        @Override
        Map<String, Long> run(long seed) {
            return FaultSeed.run(seed, seeds == 1 ? spec.commandLine().getOut()::println : line -> {});
        }
    }

    /** {@code ems sim examples}. */
    @Command(name = "examples", description = "Play the shooter, football and cards through random faults.")
    static final class Examples extends SeedsCommand {
        @Override
        Map<String, Long> run(long seed) {
            return ExampleSeed.run(seed);
        }
    }
}
