package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.cli.Ems;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

/** {@code deploy/compose.yaml} without Prometheus and Grafana. Its "host" is a network namespace of the test's. */
@Tag("system")
@Timeout(600)
class ComposeTest {
    @Test
    void botsPlayOnTheComposeFilesCluster(@TempDir Path folder) throws IOException {
        Containers.buildImage();
        assumeTrue(TestProcesses.program("podman-compose").isPresent(), "podman-compose is missing");
        Files.copy(Path.of("../deploy/compose.yaml"), folder.resolve("compose.yaml"));
        Path keys = folder.resolve("keys");
        TestCluster.ems("keys", keys);
        TestProcesses.run("chown", "--recursive", "1000", keys.toString());
        Path cluster = Files.writeString(
                folder.resolve("cluster.json"),
                JsonMapper.shared()
                        .writeValueAsString(
                                Map.of("auth", "127.0.0.1:7400", "ca", Files.readString(keys.resolve("ca.pem")))));
        // Debian 12's podman-compose adds a network of its own even to a service on the host's, which Podman refuses.
        Path podman = Files.writeString(folder.resolve("podman"), """
        #!/usr/bin/env bash
        kept=()
        while (($#)); do case $1 in --net | --network-alias) shift ;; *) kept+=("$1") ;; esac; shift; done
        exec podman "${kept[@]}"
        """);
        assertThat(podman.toFile().setExecutable(true)).isTrue();
        String compose =
                "cd '%s'; EMS_USER=1000 EMS_IMAGE=%s podman-compose --podman-path=./podman --project-name ems%d --podman-run-args='--cgroup-parent=ems-tests --timeout=600' "
                        .formatted(
                                folder,
                                Containers.IMAGE,
                                ProcessHandle.current().pid());
        try (Namespaces namespaces = new Namespaces();
                TestProcesses machine = new TestProcesses()) {
            namespaces.add("host");
            try {
                namespaces.shell("host", compose + "up --detach postgres auth master referee-1 referee-2");
                Path output = folder.resolve("out");
                TestCluster.eventually()
                        .atMost(Duration.ofMinutes(3))
                        .pollInterval(Duration.ofSeconds(8))
                        .untilAsserted(() -> {
                            machine.java(namespaces.inside("host"), output, Ems.class, "doctor", "--cluster", cluster)
                                    .waitFor();
                            assertThat(output)
                                    .content()
                                    .contains("referee-1 at", "referee-2 at", "A player can play from here.");
                        });
                machine.java(
                                namespaces.inside("host"),
                                output,
                                Ems.class,
                                "bots",
                                "--cluster",
                                cluster,
                                "--players",
                                4,
                                "--duration",
                                "3s")
                        .onExit()
                        .join();
                assertThat(output).content().contains("4 players", " 0 sessions lost");
            } finally {
                namespaces.shell("host", compose + "down --volumes --timeout 0");
            }
        }
    }
}
