package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A world's only referee loses the private network while a spare is up. It needs Linux, iproute2 and nftables. */
@Tag("system")
@Timeout(400)
class PartitionTest {
    @Test
    void oneLineageConfirmsAndItsPlayerFindsIt(@TempDir Path data) throws Exception {
        try (NatNamespaces internet = new NatNamespaces();
                TestProcesses machine = new TestProcesses()) {
            assumeTrue(
                    internet.isPossible(),
                    "iproute2 or nftables is missing, or this user may not make network namespaces");
            internet.build();
            Path output = data.resolve("out");
            int status = machine.java(internet.inside("net"), output, InNamespace.class, data)
                    .waitFor();
            System.out.println(Files.readString(output));
            assertThat(status).as(Files.readString(output)).isZero();
        }
    }

    /** The test's body. It changes the firewall, and so runs only in the namespace that the test has made. */
    static final class InNamespace {
        private InNamespace() {}

        public static void main(String[] arguments) throws Exception {
            assertThat(TestProcesses.run("ip", "address"))
                    .as("the test's own namespace")
                    .contains(NatNamespaces.SERVER + "/24");
            try (TestCluster testCluster = new TestCluster(
                    ClusterPlan.in(Path.of(arguments[0])).withMirrors(2).withProcesses(true))) {
                play(testCluster);
            }
            System.exit(0);
        }

        private static void play(TestCluster testCluster) {
            new WorldStore(testCluster.cluster.database().jdbc())
                    .create(
                            WorldPlan.of(
                                    "solo", WorldSettingsRules.defaults("vault").build(), 1),
                            0);
            var ann = testCluster.join(
                    testCluster.client.logInAsGuest("ann").join(),
                    JoinOptions.defaults().withWorld("solo"),
                    CheatHooks.HONEST);
            ann.storedCommand(new ScoreGame.Earn(1)).join();
            String first = eventually().until(() -> ann.stats().mirror(), Predicate.not(String::isEmpty));

            cutOff(testCluster, testCluster.cluster.pid(first));
            long cutAtNs = System.nanoTime();
            int confirmed = 1;
            for (int afterMove = 0; afterMove < 20; confirmed++) {
                ann.command(new ScoreGame.Earn(1))
                        .orTimeout(90, TimeUnit.SECONDS)
                        .join();
                if (!ann.stats().mirror().equals(first) && afterMove++ == 0) {
                    System.out.println("Play went on at the spare " + (System.nanoTime() - cutAtNs) / 1_000_000
                            + " ms after the cut, with " + confirmed + " commands confirmed");
                }
            }
            int expected = confirmed;
            eventually()
                    .untilAsserted(
                            () -> assertThat(ann.view().self().avatar().score()).isEqualTo(expected));
            TestProcesses.run("nft", "flush", "ruleset");
        }

        /** Drops the referee's connections to other services, and any new one to them. Players can still reach it. */
        private static void cutOff(TestCluster testCluster, long referee) {
            long self = ProcessHandle.current().pid();
            Set<String> ours = ports(self, 3);
            Set<String> playerPorts = ports(self, 4);
            String held = TestProcesses.run("ss", "-Htnp")
                    .lines()
                    .filter(line -> line.contains("pid=" + referee + ","))
                    .filter(line -> !ours.contains(port(line, 4)))
                    .map(line -> "tcp sport %1$s tcp dport %2$s drop; tcp sport %2$s tcp dport %1$s drop;"
                            .formatted(port(line, 3), port(line, 4)))
                    .collect(Collectors.joining("\n"));
            String guarded = TestProcesses.run("ss", "-Htlnp")
                    .lines()
                    .filter(line -> line.contains("postgres")
                            || line.contains("pid=" + testCluster.cluster.pid("auth") + ",")
                            || line.contains("pid=" + testCluster.cluster.pid("master") + ","))
                    .map(line -> port(line, 3))
                    .filter(port -> !playerPorts.contains(port) || port.equals(databasePort(testCluster)))
                    .distinct()
                    .collect(Collectors.joining(", "));
            TestProcesses.run(
                    "nft",
                    "table inet cut { chain out { type filter hook output priority filter;\n" + held
                            + "\ntcp flags == syn tcp dport { " + guarded + " } drop; }; }");
        }

        private static String databasePort(TestCluster testCluster) {
            return testCluster.cluster.database().url().replaceFirst(".*:(\\d+)/.*", "$1");
        }

        private static Set<String> ports(long pid, int column) {
            return TestProcesses.run("ss", "-Htnp")
                    .lines()
                    .filter(line -> line.contains("pid=" + pid + ","))
                    .map(line -> port(line, column))
                    .collect(Collectors.toSet());
        }

        private static String port(String line, int column) {
            return line.split("\\s+")[column].replaceFirst(".*:", "");
        }
    }
}
