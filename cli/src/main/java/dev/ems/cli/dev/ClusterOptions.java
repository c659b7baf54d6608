package dev.ems.cli.dev;

import dev.ems.cli.examples.Example;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.referee.games.GameLoader;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.function.Consumer;
import picocli.CommandLine.Mixin;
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

    @Mixin
    WorldFlags world = new WorldFlags();

    @Option(names = "--port", paramLabel = "PORT", description = "The auth service's port (default: any free one).")
    int port;

    @Option(
            names = "--host",
            paramLabel = "ADDRESS",
            description = "Let players in at this address of the machine (default: loopback).")
    InetAddress host = InetAddress.getLoopbackAddress();

    @Option(
            names = "--replicas",
            paramLabel = "N",
            description = "How many auth services, and how many masters (default: ${DEFAULT-VALUE}).")
    int replicas = 1;

    @Option(names = "--processes", description = "Run each service in a process of its own.")
    boolean processes;

    public Example example() {
        return world.example();
    }

    /** Throws a {@link ParameterException} that names a value that is out of range. */
    public ClusterPlan plan(Consumer<WorldSettings.Builder> defaults) {
        try {
            ClusterPlan plan = ClusterPlan.in(data)
                    .withMirrors(mirrors)
                    .withProcesses(processes)
                    .withReplicas(replicas)
                    .withHost(host)
                    .withAuthPort(port)
                    .withWorld(defaults.andThen(world::shape));
            world.gameJar()
                    .<GameRules<?, ?>>map(jar -> GameLoader.inJar(jar).get(0))
                    .orElseGet(() -> new GameRules<>(example().game()))
                    .requireFit(plan.world().getExchange());
            return world.gameJar().map(plan::withGameJar).orElse(plan);
        } catch (IllegalArgumentException | StartupFailure | GameFailure e) {
            throw new ParameterException(command.commandLine(), e.getMessage(), e);
        }
    }
}
