package dev.ems.platform.grid;

import com.google.common.base.Throwables;
import com.hazelcast.client.HazelcastClient;
import com.hazelcast.client.HazelcastClientOfflineException;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastException;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.BuildInfoProvider;
import com.hazelcast.map.IMap;
import com.hazelcast.version.MemberVersion;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.platform.work.PeriodicTask;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** One service's view of the others. Calls throw while Hazelcast is out of reach. */
public final class ServiceDirectory implements AutoCloseable {
    /** How often a mirror should publish. Its entry outlives several missed turns. */
    public static final Duration PUBLISH_EVERY = Duration.ofMillis(500);

    private static final long ENTRY_TTL_S = 3;
    private static final Duration BRIDGE_EVERY = Duration.ofSeconds(1);
    /** An older release's entry lacks fields, and a newer one's has more. */
    private static final JsonMapper JSON = JsonMapper.builder()
            .disable(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
            .build();

    private final HazelcastInstance hazelcast;
    private final GridBridge bridge;
    private final PeriodicTask bridging;
    private volatile boolean offline;

    private ServiceDirectory(HazelcastInstance hazelcast, GridBridge bridge) {
        this.hazelcast = hazelcast;
        this.bridge = bridge;
        this.bridging = new PeriodicTask("ems-grid-bridge", BRIDGE_EVERY, bridge::exchange);
    }

    /** Auth and master replicas join each other as members. A referee is a client, which connects in the background. */
    public static ServiceDirectory open(
            NodeProperties node, ClusterKeys keys, JdbcClient jdbc, ServiceRole role, String privateAddress) {
        MemberVersion version =
                MemberVersion.of(BuildInfoProvider.getBuildInfo().getVersion());
        return open(
                node,
                keys.clusterName() + "-" + version.getMajor() + "." + version.getMinor(),
                jdbc,
                role,
                privateAddress);
    }

    static ServiceDirectory open(
            NodeProperties node, String grid, JdbcClient jdbc, ServiceRole role, String privateAddress) {
        try {
            ServiceDirectory directory = new ServiceDirectory(
                    role == ServiceRole.REFEREE
                            ? HazelcastClient.newHazelcastClient(HazelcastConfigs.client(node, grid))
                            : Hazelcast.newHazelcastInstance(HazelcastConfigs.member(node, grid, role, privateAddress)),
                    new GridBridge(jdbc, grid, role, privateAddress));
            directory.bridging.start();
            return directory;
        } catch (HazelcastException e) {
            if (Throwables.getRootCause(e) instanceof BindException) {
                throw StartupFailure.cannotListen(
                        new InetSocketAddress(node.host(), node.hazelcastPort()), "ems.node.hazelcast-port", e);
            }
            throw e;
        }
    }

    public void publish(MirrorEntry mirror) {
        String entry = JSON.writeValueAsString(mirror);
        bridge.setEntry(entry);
        fromOwnGrid(() -> {
            directory().set(mirror.name(), entry, ENTRY_TTL_S, TimeUnit.SECONDS);
            return List.of();
        });
    }

    /** The mirrors that have published lately, by name. */
    public List<MirrorEntry> mirrors() {
        Map<String, MirrorEntry> byName = new TreeMap<>();
        Stream.concat(
                        bridge.others().stream().map(GridBridge.Service::entry),
                        fromOwnGrid(() -> directory().values()).stream())
                .filter(entry -> !entry.isEmpty())
                .map(entry -> JSON.readValue(entry, MirrorEntry.class))
                // For a moment after a restart, both the old process and the new one may be listed.
                .forEach(mirror ->
                        byName.merge(mirror.name(), mirror, (first, second) -> second.leaving() ? first : second));
        return List.copyOf(byName.values());
    }

    /** The private gRPC addresses of a role's replicas, sorted. */
    public List<String> addresses(ServiceRole role) {
        Stream<String> own = hazelcast.getCluster().getMembers().stream()
                .filter(member -> role.name().equals(member.getAttribute(HazelcastConfigs.ROLE)))
                .map(member -> member.getAttribute(HazelcastConfigs.PRIVATE_ADDRESS));
        Stream<String> bridged = bridge.others().stream()
                .filter(other -> other.role().equals(role.name()))
                .map(GridBridge.Service::address);
        return Stream.concat(isClientWithoutGrid() ? Stream.of() : own, bridged)
                .distinct()
                .sorted()
                .toList();
    }

    /** The private address of the master replica that owns a world. Every service gives the same answer. */
    public Optional<String> masterOf(long world) {
        return masterOf(world, addresses(ServiceRole.MASTER));
    }

    public static Optional<String> masterOf(long world, List<String> masters) {
        return masters.isEmpty() ? Optional.empty() : Optional.of(masters.get(Math.floorMod(world, masters.size())));
    }

    @Override
    public void close() {
        bridging.close();
        hazelcast.shutdown();
    }

    /** A client goes on listing the members that it last saw. During an upgrade those may be gone for good. */
    private boolean isClientWithoutGrid() {
        return offline && !bridge.others().isEmpty();
    }

    /** During an upgrade a referee's own cluster may have no members yet, or no more. The other cluster then does. */
    private <T> Collection<T> fromOwnGrid(Supplier<Collection<T>> call) {
        try {
            Collection<T> answer = call.get();
            offline = false;
            return answer;
        } catch (HazelcastClientOfflineException e) {
            offline = true;
            if (bridge.others().isEmpty()) {
                throw e;
            }
            return List.of();
        }
    }

    /** Adds to a count that all members share, and that is forgotten after a while. Returns the sum. */
    long add(String key, long amount) {
        IMap<String, Long> counts = map(HazelcastConfigs.COUNTS);
        while (true) {
            Long old = counts.putIfAbsent(key, amount);
            if (old == null || counts.replace(key, old, old + amount)) {
                return old == null ? amount : old + amount;
            }
        }
    }

    <V> IMap<String, V> map(String name) {
        return hazelcast.getMap(name);
    }

    private IMap<String, String> directory() {
        return map("mirrors");
    }
}
