package dev.ems.platform.grid;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.config.ClientConnectionStrategyConfig.ReconnectMode;
import com.hazelcast.config.Config;
import com.hazelcast.config.JavaSerializationFilterConfig;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.KubernetesConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.config.SerializationConfig;
import dev.ems.platform.startup.NodeProperties;
import java.util.Map;

/**
 * The only source of Hazelcast configurations. Hazelcast's defaults call its vendor, probe cloud metadata addresses
 * and deserialize whatever arrives, so no instance may start from them.
 */
final class HazelcastConfigs {
    static final String COUNTS = "counts";
    static final String ROLE = "ems.role";
    static final String PRIVATE_ADDRESS = "ems.private-address";

    private static final Map<String, String> COMMON = Map.of(
            "hazelcast.phone.home.enabled", "false",
            "hazelcast.discovery.enabled", "false",
            "hazelcast.logging.type", "slf4j");

    /** The grid holds a few small entries, so it needs few threads, and should notice a lost member in seconds. */
    private static final Map<String, String> MEMBER = Map.ofEntries(
            Map.entry("hazelcast.shutdownhook.enabled", "false"),
            Map.entry("hazelcast.socket.bind.any", "false"),
            Map.entry("hazelcast.wait.seconds.before.join", "0"),
            Map.entry("hazelcast.max.wait.seconds.before.join", "0"),
            Map.entry("hazelcast.merge.first.run.delay.seconds", "2"),
            Map.entry("hazelcast.merge.next.run.delay.seconds", "5"),
            Map.entry("hazelcast.heartbeat.interval.seconds", "1"),
            Map.entry("hazelcast.max.no.heartbeat.seconds", "10"),
            Map.entry("hazelcast.operation.call.timeout.millis", "3000"),
            Map.entry("hazelcast.invocation.max.retry.count", "20"),
            Map.entry("hazelcast.graceful.shutdown.max.wait", "3"),
            Map.entry("hazelcast.health.monitoring.level", "OFF"),
            Map.entry("hazelcast.partition.count", "31"),
            Map.entry("hazelcast.io.thread.count", "1"),
            Map.entry("hazelcast.event.thread.count", "1"),
            Map.entry("hazelcast.operation.thread.count", "2"),
            Map.entry("hazelcast.operation.generic.thread.count", "2"),
            Map.entry("hazelcast.operation.response.thread.count", "1"),
            Map.entry("hazelcast.clientengine.thread.count", "2"),
            Map.entry("hazelcast.clientengine.blocking.thread.count", "2"));

    private static final Map<String, String> CLIENT = Map.of(
            "hazelcast.client.heartbeat.interval", "1000",
            "hazelcast.client.heartbeat.timeout", "10000",
            "hazelcast.client.invocation.timeout.seconds", "3",
            "hazelcast.client.event.thread.count", "1",
            "hazelcast.client.response.thread.count", "1",
            "hazelcast.client.io.input.thread.count", "1",
            "hazelcast.client.io.output.thread.count", "1");

    private static final String[] EXCEPTION_PARTS = {
        "com.hazelcast.core.HazelcastException",
        "com.hazelcast.core.HazelcastInstanceNotActiveException",
        "com.hazelcast.core.MemberLeftException",
        "com.hazelcast.core.OperationTimeoutException",
        "com.hazelcast.internal.partition.PartitionStateVersionMismatchException",
        "com.hazelcast.query.QueryException",
        "java.io.IOException",
        "java.lang.Exception",
        "java.lang.IllegalArgumentException",
        "java.lang.IllegalStateException",
        "java.lang.RuntimeException",
        "java.lang.StackTraceElement",
        "[Ljava.lang.StackTraceElement;",
        "java.lang.Throwable",
        "java.util.ArrayList",
        "java.util.Collections$EmptyList",
        "java.util.concurrent.ExecutionException"
    };

    private HazelcastConfigs() {}

    static Config member(NodeProperties node, String cluster, ServiceRole role, String privateAddress) {
        Config config = new Config().setClusterName(cluster);
        COMMON.forEach(config::setProperty);
        MEMBER.forEach(config::setProperty);
        // Set for the map, since a replaced entry loses a time to live of its own.
        config.getMapConfig(COUNTS).setTimeToLiveSeconds(120);
        config.getJetConfig().setEnabled(false);
        config.getMetricsConfig().setEnabled(false);
        config.getMemberAttributeConfig().setAttribute(ROLE, role.name()).setAttribute(PRIVATE_ADDRESS, privateAddress);
        restrictJavaSerialization(config.getSerializationConfig());

        NetworkConfig network =
                config.getNetworkConfig().setPort(node.hazelcastPort()).setPortAutoIncrement(false);
        config.setProperty("hazelcast.local.localAddress", node.host().getHostAddress());
        JoinConfig join = network.getJoin();
        join.getAutoDetectionConfig().setEnabled(false);
        join.getMulticastConfig().setEnabled(false);
        if (node.hazelcastDns().isEmpty()) {
            join.getTcpIpConfig()
                    .setEnabled(true)
                    .setConnectionTimeoutSeconds(2)
                    .setMembers(node.hazelcastMembers());
        } else {
            lookUp(join.getKubernetesConfig(), node);
        }
        return config;
    }

    static ClientConfig client(NodeProperties node, String cluster) {
        ClientConfig config = new ClientConfig().setClusterName(cluster);
        COMMON.forEach(config::setProperty);
        CLIENT.forEach(config::setProperty);
        config.getMetricsConfig().setEnabled(false);
        restrictJavaSerialization(config.getSerializationConfig());
        // A write would wait 5 s for a backup that the client is not yet connected to, which is longer than its entry
        // lives.
        config.setBackupAckToClientEnabled(false);
        config.getNetworkConfig().getAutoDetectionConfig().setEnabled(false);
        config.getNetworkConfig().setConnectionTimeout(2000);
        if (node.hazelcastDns().isEmpty()) {
            config.getNetworkConfig().setAddresses(node.hazelcastMembers());
        } else {
            lookUp(config.getNetworkConfig().getKubernetesConfig(), node);
        }
        config.getConnectionStrategyConfig()
                .setAsyncStart(true)
                .setReconnectMode(ReconnectMode.ASYNC)
                .getConnectionRetryConfig()
                .setClusterConnectTimeoutMillis(-1)
                .setInitialBackoffMillis(200)
                .setMaxBackoffMillis(1000);
        return config;
    }

    /** In this mode Hazelcast only resolves the name, again and again, and never calls the Kubernetes API. */
    private static void lookUp(KubernetesConfig discovery, NodeProperties node) {
        discovery
                .setEnabled(true)
                .setProperty("service-dns", node.hazelcastDns())
                .setProperty("service-port", Integer.toString(node.hazelcastPort()));
    }

    /** Members send each other exceptions in Java's format, and cannot retry without them. All else is refused. */
    private static void restrictJavaSerialization(SerializationConfig serialization) {
        JavaSerializationFilterConfig filter = new JavaSerializationFilterConfig().setDefaultsDisabled(true);
        filter.getWhitelist().addPrefixes("com.hazelcast.spi.exception.").addClasses(EXCEPTION_PARTS);
        serialization.setJavaSerializationFilterConfig(filter);
    }
}
