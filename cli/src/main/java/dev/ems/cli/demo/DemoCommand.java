package dev.ems.cli.demo;

import dev.ems.cli.bots.BotGroup;
import dev.ems.cli.bots.BotOptions;
import dev.ems.cli.bots.BotPlan;
import dev.ems.cli.bots.BotRun;
import dev.ems.cli.bots.Workload;
import dev.ems.cli.dev.ClusterOptions;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.cli.dev.LocalCluster;
import dev.ems.cli.terminal.StopSignal;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ems demo}. */
@Command(
        name = "demo",
        description = "Run a cluster with bots in it, one of them cheating, until Ctrl-C.",
        sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class DemoCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    BotOptions crowdOptions = new BotOptions(30, 1, Workload.ARENA);

    @Option(names = "--duration", paramLabel = "DURATION", description = "Stop this long after all have joined.")
    @Nullable
    Duration duration;

    @Mixin
    ClusterOptions clusterOptions;

    @Override
    public Integer call() throws InterruptedException {
        BotPlan plan = crowdOptions.plan(clusterOptions.example());
        ClusterPlan clusterPlan = clusterOptions.plan(world -> world.setRecordUs(TimeUnit.HOURS.toMicros(1)));
        PrintWriter out = spec.commandLine().getOut();
        try (StopSignal stop = StopSignal.install();
                LocalCluster cluster = LocalCluster.start(clusterPlan, out::println, stop::requested);
                BotGroup crowd = new BotGroup(cluster.clusterFile(), plan)) {
            cluster.describe(out);
            Map<String, Object> figures =
                    new BotRun(crowd, plan, () -> convictions(cluster), stop, out).play(Duration.ZERO, duration);
            figures.put("state_mismatches", cluster.stateMismatches());
            plan.report().ifPresent(report -> report.write(figures));
            out.println("Stopping");
        } catch (CancellationException stoppedWhileStarting) {
            // Whatever had started has been stopped, as the user asked.
        }
        return 0;
    }

    private static List<BotRun.Conviction> convictions(LocalCluster cluster) {
        return cluster.verdicts().stream()
                .map(verdict -> new BotRun.Conviction(
                        verdict.name(),
                        verdict.name() + " signed two conflicting moves in round " + verdict.round()
                                + (verdict.penalty().equals("record") ? "" : ", and is removed")))
                .toList();
    }
}
