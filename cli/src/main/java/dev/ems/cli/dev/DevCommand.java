package dev.ems.cli.dev;

import dev.ems.cli.terminal.StopSignal;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ems dev}. */
@Command(name = "dev", description = "Run a whole cluster on loopback, until Ctrl-C.", sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class DevCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    ClusterOptions options;

    @Option(names = "--duration", paramLabel = "DURATION", description = "Stop this long after the cluster is ready.")
    @Nullable
    Duration duration;

    @Override
    public Integer call() throws InterruptedException {
        ClusterPlan plan = options.plan(world -> {});
        PrintWriter out = spec.commandLine().getOut();
        try (StopSignal stop = StopSignal.install();
                LocalCluster cluster = LocalCluster.start(plan, out::println, stop::requested)) {
            cluster.describe(out);
            out.println("Ready. Ctrl-C stops the cluster.");
            stop.await(duration);
            out.println("Stopping");
        } catch (CancellationException stoppedWhileStarting) {
            // Whatever had started has been stopped, as the user asked.
        }
        return 0;
    }
}
