package dev.ems.cli.dev;

import com.google.common.net.HostAndPort;
import dev.ems.platform.keys.ClusterKeys;
import java.util.List;
import java.util.stream.Collectors;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The text of {@code cluster.json}, which clients and scripts read. */
final class ClusterJson {
    private ClusterJson() {}

    static String of(
            ClusterPlan plan,
            ClusterKeys keys,
            List<ServiceSpec> auths,
            ServiceSpec master,
            List<StartedService> instances) {
        ObjectNode json = new JsonMapper()
                .createObjectNode()
                .put("format", 1)
                .put(
                        "auth",
                        auths.stream()
                                .map(auth -> HostAndPort.fromParts(
                                                plan.host().getHostAddress(),
                                                auth.playerPorts().get(0))
                                        .toString())
                                .collect(Collectors.joining(",")))
                .put("ca", keys.ca())
                .put("world", plan.world().getGame())
                .put("game", plan.world().getGame());
        if (plan.gameJar() != null) {
            json.put("game_jar", plan.gameJar().toString());
        }
        ArrayNode processes = json.put("console", master.http()).putArray("processes");
        for (StartedService instance : instances) {
            ServiceSpec node = instance.node();
            ObjectNode process = processes
                    .addObject()
                    .put("role", node.role())
                    .put("id", node.id())
                    .put("pid", instance.pid());
            ArrayNode ports = process.putArray("player_ports");
            node.playerPorts().forEach(ports::add);
            process.putArray("private_ports")
                    .add(Integer.parseInt(node.settings().getOrDefault("ems.node.private-port", "0")));
            process.put("http", node.http());
        }
        return json.toPrettyString();
    }
}
