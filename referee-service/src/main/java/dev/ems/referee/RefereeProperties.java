package dev.ems.referee;

import com.google.common.base.Strings;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.startup.Require;
import dev.ems.referee.address.AdvertisedAddress;
import dev.ems.referee.address.KubernetesNode;
import java.net.InetAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * One mirror's own settings.
 *
 * @param name unique in the cluster; made from the private address if absent
 * @param host the interface that players reach
 * @param port for both UDP and gRPC
 * @param advertise the host:port that players are told, if it is not the bound one
 * @param kubernetesNode the node whose public address is advertised, unless {@code advertise} is set
 * @param capacity how many players the auth service sends here, over all worlds
 * @param region worlds that name it are placed here first
 * @param games jars that hold games
 * @param divergedFolder where a state that differs from the other mirrors' is kept
 */
@ConfigurationProperties(prefix = "ems.referee", ignoreUnknownFields = false)
record RefereeProperties(
        @Nullable String name,
        @DefaultValue("127.0.0.1") InetAddress host,
        @DefaultValue("7420") int port,
        @Nullable String advertise,
        @Nullable String kubernetesNode,
        @DefaultValue("1000") int capacity,
        @DefaultValue("") String region,
        @DefaultValue List<String> games,
        @DefaultValue("diverged") String divergedFolder) {

    RefereeProperties {
        Require.that(
                name == null || WorldStore.isName(name),
                "name must be 1 to 64 letters, digits, dots, dashes or underscores");
        Require.port("port", port);
        Require.within("capacity", capacity, 1, 100_000);
        advertise = Strings.emptyToNull(advertise);
        kubernetesNode = Strings.emptyToNull(kubernetesNode);
        Require.that(
                kubernetesNode == null || kubernetesNode.matches("[a-z0-9][a-z0-9.-]*"),
                "kubernetes-node must be a node's name");
        Require.that(
                advertise != null || kubernetesNode != null || !host.isAnyLocalAddress(),
                "with host on every interface, advertise must give the host:port that players can reach");
    }

    AdvertisedAddress advertised(String boundAddress, int boundPort) {
        String chosen = advertise != null
                ? advertise
                : kubernetesNode != null
                        ? KubernetesNode.ofThisPod(kubernetesNode, System.getenv())
                                .address()
                        : boundAddress;
        return AdvertisedAddress.parse(chosen, boundPort);
    }

    String mirrorName(String privateAddress) {
        return name != null ? name : "mirror-" + privateAddress.replaceAll("[^A-Za-z0-9.]+", "-");
    }
}
