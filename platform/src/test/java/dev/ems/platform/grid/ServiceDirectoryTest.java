package dev.ems.platform.grid;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.core.HazelcastException;
import com.hazelcast.map.IMap;
import com.hazelcast.spi.exception.PartitionMigratingException;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.startup.NodeProperties;
import dev.ems.platform.startup.TrustedProxies;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class ServiceDirectoryTest {
    private final int firstPort = FreePorts.take();
    private final int secondPort = FreePorts.take();

    private static EmbeddedDatabase postgres;

    @BeforeAll
    static void start(@TempDir Path folder) {
        postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
    }

    @AfterAll
    static void stop() {
        postgres.close();
    }

    @BeforeEach
    void forgetEarlierServices() {
        postgres.database().jdbc().sql("DELETE FROM grid_members").update();
    }

    @Test
    void nothingLooksBeyondTheListedMembers() {
        var member = HazelcastConfigs.member(node(firstPort), "test", ServiceRole.AUTH, "127.0.0.1:1");
        var client = HazelcastConfigs.client(node(0), "test");
        assertThat(member.getProperty("hazelcast.phone.home.enabled")).isEqualTo("false");
        assertThat(member.getNetworkConfig().getJoin().isAutoDetectionEnabled()).isFalse();
        assertThat(member.getNetworkConfig().getJoin().getMulticastConfig().isEnabled())
                .isFalse();
        assertThat(client.getNetworkConfig().isAutoDetectionEnabled()).isFalse();
    }

    @Test
    void aClientThatStartedFirstPublishesAndAgreesOnEachWorldsMaster() throws InterruptedException {

        MirrorEntry entry = new MirrorEntry(
                "m1",
                "p:1",
                "q:2",
                List.of("arena"),
                10,
                "eu",
                List.of(new MirrorEntry.Hosted(1, "SERVING", 2, 3, 4)),
                false);
        try (ServiceDirectory referee = open(0, "one", ServiceRole.REFEREE, "q:2");
                ServiceDirectory first = open(firstPort, "one", ServiceRole.MASTER, "first:1");
                ServiceDirectory second = open(secondPort, "one", ServiceRole.MASTER, "second:1")) {
            while (referee.addresses(ServiceRole.MASTER).size() < 2 || !published(referee, entry, second)) {
                Thread.sleep(50);
            }
            assertThat(owners(referee)).isEqualTo(owners(first)).contains("first:1", "second:1");
            assertThat(referee.addresses(ServiceRole.AUTH)).isEmpty();

            first.add("tries", 1);
            assertThat(second.add("tries", 1)).isEqualTo(2);
            assertThat(first.map(HazelcastConfigs.COUNTS).getEntryView("tries").getTtl())
                    .isEqualTo(120_000);

            IMap<String, Object> untyped = first.map("objects");
            untyped.set("serializable", Duration.ZERO);
            assertThatThrownBy(() -> untyped.get("serializable")).hasRootCauseInstanceOf(SecurityException.class);
            untyped.set("retry", new PartitionMigratingException("members tell each other this"));
            assertThat(untyped.get("retry")).isInstanceOf(PartitionMigratingException.class);
        }
    }

    @Test
    void twoClustersOfAnUpgradeSeeEachOthersServices() throws InterruptedException {
        MirrorEntry entry = new MirrorEntry("m1", "p:1", "q:2", List.of("arena"), 10, "", List.of(), false);
        try (ServiceDirectory referee = open(0, "old", ServiceRole.REFEREE, "q:2");
                ServiceDirectory newer = open(secondPort, "new", ServiceRole.MASTER, "second:1")) {
            try (ServiceDirectory older = open(firstPort, "old", ServiceRole.MASTER, "first:1")) {
                while (!published(referee, entry, older)
                        || !published(referee, entry, newer)
                        || Stream.of(referee, older, newer)
                                .anyMatch(each ->
                                        each.addresses(ServiceRole.MASTER).size() < 2)) {
                    Thread.sleep(50);
                }
                assertThat(owners(referee)).isEqualTo(owners(older)).isEqualTo(owners(newer));
            }
            while (!published(referee, entry, newer)
                    || referee.addresses(ServiceRole.MASTER).size() > 1) {
                Thread.sleep(50);
            }
            assertThat(owners(referee)).containsOnly("second:1");
        }
    }

    private ServiceDirectory open(int port, String grid, ServiceRole role, String address) {
        return ServiceDirectory.open(node(port), grid, postgres.database().jdbc(), role, address);
    }

    private static boolean published(ServiceDirectory referee, MirrorEntry entry, ServiceDirectory reader) {
        try {
            referee.publish(entry);
            return reader.mirrors().equals(List.of(entry));
        } catch (IllegalStateException | HazelcastException notYetConnected) {
            return false;
        }
    }

    private static List<String> owners(ServiceDirectory directoryService) {
        return LongStream.range(0, 50)
                .mapToObj(world -> directoryService.masterOf(world).orElseThrow())
                .toList();
    }

    private NodeProperties node(int port) {
        return new NodeProperties(
                "keys",
                InetAddress.getLoopbackAddress(),
                0,
                port,
                List.of("127.0.0.1:" + firstPort, "127.0.0.1:" + secondPort),
                "",
                List.of(),
                TrustedProxies.Header.NONE);
    }
}
