package dev.ems.cli.dev;

import dev.ems.master.placement.WorldProperties;
import dev.ems.platform.database.Database;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.ClusterKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Gives each service of a plan its ports and settings. */
final class PortAllocator {
    private final ClusterPlan plan;
    private final DataFolder folder;
    private final Map<String, String> shared = new TreeMap<>();

    private PortAllocator(ClusterPlan plan, DataFolder folder) {
        this.plan = plan;
        this.folder = folder;
    }

    /** The auth services and masters, then the referees. */
    static List<ServiceSpec> of(ClusterPlan plan, DataFolder folder, ClusterKeys keys, Database database) {
        return new PortAllocator(plan, folder).nodes(keys, database);
    }

    private List<ServiceSpec> nodes(ClusterKeys keys, Database database) {
        List<Integer> grid =
                Stream.generate(FreePorts::take).limit(2L * plan.replicas()).toList();
        shared.putAll(database.settings());
        // The embedded database has been migrated, and a settings file in the working folder is not meant for these.
        shared.put("spring.flyway.enabled", "false");
        shared.put("spring.config.location", "classpath:/");
        shared.put("server.address", "127.0.0.1");
        shared.put("ems.node.keys", keys.folder().toUri().toString());
        shared.put(
                "ems.node.hazelcast-members",
                grid.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(",")));

        List<ServiceSpec> nodes = new ArrayList<>();
        for (int replica = 0; replica < plan.replicas(); replica++) {
            String suffix = replica == 0 ? "" : "-" + (replica + 1);
            int authPort = plan.authPort() == 0 || replica > 0 ? FreePorts.take() : plan.authPort();
            nodes.add(node(
                    ServiceSpec.AUTH,
                    "auth" + suffix,
                    List.of(authPort),
                    // Bots all come from one address.
                    Map.of(
                            "ems.auth.logins-per-minute",
                            "1000000",
                            "ems.auth.host",
                            plan.host().getHostAddress(),
                            "ems.auth.port",
                            "" + authPort,
                            "ems.node.hazelcast-port",
                            "" + grid.get(2 * replica))));
            Map<String, String> master = new TreeMap<>(WorldProperties.of(
                    WorldPlan.of(plan.world().getGame(), plan.world(), plan.mirrors()), "ems.world."));
            master.put("ems.node.hazelcast-port", "" + grid.get(2 * replica + 1));
            nodes.add(node(ServiceSpec.MASTER, "master" + suffix, List.of(), master));
        }
        for (int number = 1; number <= plan.mirrors(); number++) {
            nodes.add(referee("referee-" + number));
        }
        return nodes;
    }

    private ServiceSpec referee(String id) {
        int port = FreePorts.take();
        Map<String, String> settings = new TreeMap<>();
        settings.put("ems.referee.name", id);
        settings.put("ems.referee.host", plan.host().getHostAddress());
        settings.put("ems.referee.port", "" + port);
        // The world's own capacity is the limit here, so that a player can rejoin a full world.
        settings.put("ems.referee.capacity", "100000");
        settings.put(
                "ems.referee.diverged-folder",
                folder.resolve("diverged").resolve(id).toUri().toString());
        if (plan.gameJar() != null) {
            settings.put("ems.referee.games[0]", plan.gameJar().toUri().toString());
        }
        return node(ServiceSpec.REFEREE, id, List.of(port), settings);
    }

    private ServiceSpec node(String role, String id, List<Integer> playerPorts, Map<String, String> own) {
        int http = FreePorts.take();
        Map<String, String> settings = new TreeMap<>(shared);
        settings.putAll(own);
        settings.put("server.port", "" + http);
        settings.put("ems.node.private-port", "" + FreePorts.take());
        return new ServiceSpec(role, id, playerPorts, "http://127.0.0.1:" + http, settings);
    }
}
