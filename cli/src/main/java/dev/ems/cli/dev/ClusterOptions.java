package dev.ems.cli.dev;

import com.google.common.primitives.Ints;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags that shape a local cluster, as a picocli mixin. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class ClusterOptions {
    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Option(names = "--mirrors", paramLabel = "N", description = "How many referees (default: ${DEFAULT-VALUE}).")
    int mirrors = 3;

    @Option(
            names = "--data",
            paramLabel = "DIR",
            description = "The folder for the database, keys and logs (default: ${DEFAULT-VALUE}).")
    Path data = Path.of(".ems");

    @Option(names = "--game", paramLabel = "JAR", description = "Run this jar's game instead of the arena.")
    @Nullable
    Path game;

    @Option(names = "--world-size", paramLabel = "UNITS", description = "The world's side (default: 500).")
    @Nullable
    Double worldSize;

    @Option(
            names = "--round",
            paramLabel = "DURATION",
            description = "Pin the round length, such as 50ms (default: the master tunes it).")
    @Nullable
    Duration round;

    @Option(names = "--capacity", paramLabel = "N", description = "The most players in the world (default: 1000).")
    @Nullable
    Integer capacity;

    @Option(names = "--port", paramLabel = "PORT", description = "The auth service's port (default: any free one).")
    int port;

    @Option(names = "--processes", description = "Run each service in a process of its own.")
    boolean processes;

    /** Throws a {@link ParameterException} that names a value that is out of range. */
    public ClusterPlan plan() {
        try {
            ClusterPlan plan = ClusterPlan.in(data)
                    .withMirrors(mirrors)
                    .withProcesses(processes)
                    .withAuthPort(port)
                    .withWorld(this::shape);
            return game == null ? plan : plan.withGameJar(game);
        } catch (IllegalArgumentException | StartupFailure e) {
            throw new ParameterException(command.commandLine(), e.getMessage(), e);
        }
    }

    private void shape(WorldSettings.Builder world) {
        if (worldSize != null) {
            world.setSize(worldSize);
        }
        if (capacity != null) {
            world.setCapacity(capacity);
        }
        if (round != null) {
            int roundUs = Ints.saturatedCast(TimeUnit.MICROSECONDS.convert(round));
            world.setMinRoundUs(roundUs).setMaxRoundUs(roundUs);
        }
    }
}
