package dev.ems.platform.grid;

import com.google.common.base.Throwables;
import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastException;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.StartupFailure;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import tools.jackson.databind.json.JsonMapper;

/** One service's place in the Hazelcast cluster. Calls throw while the cluster is out of reach. */
public final class ServiceDirectory implements AutoCloseable {
    /** How often a mirror should publish. Its entry outlives several missed turns. */
    public static final Duration PUBLISH_EVERY = Duration.ofMillis(500);

    private static final long ENTRY_TTL_S = 3;
    private static final JsonMapper JSON = new JsonMapper();

    private final HazelcastInstance hazelcast;

    private ServiceDirectory(HazelcastInstance hazelcast) {
        this.hazelcast = hazelcast;
    }

    /** Joins the other members, or founds the cluster. */
    public static ServiceDirectory member(
            NodeProperties node, ClusterKeys keys, ServiceRole role, String privateAddress) {
        try {
            return new ServiceDirectory(Hazelcast.newHazelcastInstance(
                    HazelcastConfigs.member(node, keys.clusterName(), role, privateAddress)));
        } catch (HazelcastException e) {
            if (Throwables.getRootCause(e) instanceof BindException) {
                throw StartupFailure.cannotListen(
                        new InetSocketAddress(node.host(), node.hazelcastPort()), "ems.node.hazelcast-port", e);
            }
            throw e;
        }
    }

    /** Returns at once. The client connects in the background, and reconnects for ever. */
    public static ServiceDirectory client(NodeProperties node, ClusterKeys keys) {
        return new ServiceDirectory(
                HazelcastClient.newHazelcastClient(HazelcastConfigs.client(node, keys.clusterName())));
    }

    public void publish(MirrorEntry mirror) {
        directory().set(mirror.name(), JSON.writeValueAsString(mirror), ENTRY_TTL_S, TimeUnit.SECONDS);
    }

    /** The mirrors that have published lately, by name. */
    public List<MirrorEntry> mirrors() {
        return directory().values().stream()
                .map(entry -> JSON.readValue(entry, MirrorEntry.class))
                .sorted(Comparator.comparing(MirrorEntry::name))
                .toList();
    }

    /** The private gRPC addresses of a role's replicas, sorted. */
    public List<String> addresses(ServiceRole role) {
        return hazelcast.getCluster().getMembers().stream()
                .filter(member -> role.name().equals(member.getAttribute(HazelcastConfigs.ROLE)))
                .map(member -> member.getAttribute(HazelcastConfigs.PRIVATE_ADDRESS))
                .sorted()
                .toList();
    }

    /** The private address of the master replica that owns a world. Members and clients give the same answer. */
    public Optional<String> masterOf(long world) {
        List<String> masters = addresses(ServiceRole.MASTER);
        if (masters.isEmpty()) {
            return Optional.empty();
        }
        int partition = hazelcast.getPartitionService().getPartition(world).getPartitionId();
        return Optional.of(masters.get(partition % masters.size()));
    }

    @Override
    public void close() {
        hazelcast.shutdown();
    }

    /** Adds to a count that all members share, and that is forgotten after a while. Returns the sum. */
    long add(String key, long amount, Duration life) {
        IMap<String, Long> counts = map("counts");
        while (true) {
            Long old = counts.putIfAbsent(key, amount, life.toSeconds(), TimeUnit.SECONDS);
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
