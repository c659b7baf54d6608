package dev.ems.cli.dev;

import dev.ems.platform.database.WorldStore;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.games.GameLoader;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link LocalCluster} is to be.
 *
 * @param data the folder for its database, keys and logs
 * @param processes whether each service gets a process of its own
 * @param replicas how many of the auth service, and of the master
 * @param host the address that players reach
 * @param authPort 0 for any free port
 * @param world the one world's settings, which name its game
 * @param gameJar where that game is, unless it is on the class path
 */
public record ClusterPlan(
        Path data,
        int mirrors,
        boolean processes,
        int replicas,
        InetAddress host,
        int authPort,
        WorldSettings world,
        @Nullable Path gameJar) {

    /** Throws an {@link IllegalArgumentException} that names a value out of range. */
    public ClusterPlan {
        Require.within("the number of mirrors", mirrors, 1, WorldStore.MAX_MIRRORS);
        Require.within("the number of replicas", replicas, 1, 4);
        Require.that(!host.isAnyLocalAddress(), "the host must be one address that players can reach");
        Require.port("the port", authPort);
        WorldSettingsRules.checked(world);
        data = data.toAbsolutePath().normalize();
        gameJar = gameJar == null ? null : gameJar.toAbsolutePath().normalize();
    }

    /** The arena on three mirrors, in this JVM. */
    public static ClusterPlan in(Path data) {
        return new ClusterPlan(
                data,
                3,
                false,
                1,
                InetAddress.getLoopbackAddress(),
                0,
                WorldSettingsRules.defaults("arena").build(),
                null);
    }

    public ClusterPlan withMirrors(int count) {
        return new ClusterPlan(data, count, processes, replicas, host, authPort, world, gameJar);
    }

    public ClusterPlan withProcesses(boolean separate) {
        return new ClusterPlan(data, mirrors, separate, replicas, host, authPort, world, gameJar);
    }

    public ClusterPlan withReplicas(int count) {
        return new ClusterPlan(data, mirrors, processes, count, host, authPort, world, gameJar);
    }

    public ClusterPlan withHost(InetAddress address) {
        return new ClusterPlan(data, mirrors, processes, replicas, address, authPort, world, gameJar);
    }

    public ClusterPlan withAuthPort(int port) {
        return new ClusterPlan(data, mirrors, processes, replicas, host, port, world, gameJar);
    }

    /** Changes the world's settings. {@code setGame} picks another game from the class path. */
    public ClusterPlan withWorld(Consumer<WorldSettings.Builder> change) {
        WorldSettings.Builder changed = world.toBuilder();
        change.accept(changed);
        return new ClusterPlan(data, mirrors, processes, replicas, host, authPort, changed.build(), gameJar);
    }

    /** Runs the first game that a jar declares. */
    public ClusterPlan withGameJar(Path jar) {
        String game = GameLoader.inJar(jar).get(0).spec().name();
        return new ClusterPlan(
                data,
                mirrors,
                processes,
                replicas,
                host,
                authPort,
                world.toBuilder().setGame(game).build(),
                jar);
    }
}
