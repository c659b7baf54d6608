package dev.ems.cli.bots;

import dev.ems.cli.examples.Example;
import dev.ems.cli.terminal.StopSignal;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.platform.startup.Require;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code ems bots}. */
@Command(name = "bots", description = "Play in a running cluster with bots on the real SDK.", sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class BotsCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Option(names = "--cluster", paramLabel = "FILE", description = "What `ems dev` wrote (default: ${DEFAULT-VALUE}).")
    Path cluster = Path.of(".ems", "cluster.json");

    @Mixin
    BotOptions options = new BotOptions(30, 0, Workload.ARENA);

    @Option(
            names = "--example",
            paramLabel = "NAME",
            description = "${COMPLETION-CANDIDATES}: the game that the cluster must run (default: its own).")
    @Nullable
    Example example;

    @Option(
            names = "--seats",
            paramLabel = "N",
            description = "Play in private worlds of so many, which the bots make.")
    int seats;

    @Option(names = "--joining", paramLabel = "N", description = "How many join at once (default: ${DEFAULT-VALUE}).")
    int joining = BotGroup.JOINING_AT_ONCE;

    @Option(names = "--duration", paramLabel = "DURATION", description = "Stop this long after all have joined.")
    @Nullable
    Duration duration;

    @Option(
            names = "--warm-up",
            paramLabel = "DURATION",
            description = "Play this long first, and leave it out of the figures.")
    Duration warmUp = Duration.ZERO;

    @Override
    public Integer call() throws InterruptedException {
        BotPlan plan = options.plan(example == null ? Example.ARENA : example);
        try (StopSignal stop = StopSignal.install();
                BotGroup crowd = crowd(plan)) {
            Supplier<List<BotRun.Conviction>> convictions = () -> crowd.convicted().stream()
                    .map(name -> new BotRun.Conviction(name, name + " signed two conflicting moves"))
                    .toList();
            Map<String, Object> figures = new BotRun(
                            crowd, plan, convictions, stop, spec.commandLine().getOut())
                    .play(warmUp, duration);
            plan.report().ifPresent(report -> report.write(figures));
        }
        return 0;
    }

    private BotGroup crowd(BotPlan plan) {
        try {
            Require.within("--seats", seats, 0, 100_000);
            Require.within("--joining", joining, 1, 1000);
            String runs = ClusterFile.read(cluster).game().orElse("arena");
            Require.that(
                    example == null || example.toString().equals(runs),
                    "the cluster runs " + runs + "; start it with `ems dev --example " + example + "`");
            return new BotGroup(cluster, plan, seats, joining);
        } catch (IllegalArgumentException e) {
            throw new ParameterException(spec.commandLine(), e.getMessage(), e);
        }
    }
}
