package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.Session;
import dev.ems.examples.arena.Arena;
import dev.ems.platform.embedded.EmbeddedDatabase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** All of {@code k8s} that can be tested without a cluster. It needs kubectl, and the pods need root. */
@Tag("system")
@Timeout(900)
class KubernetesTest {
    @TempDir
    Path folder;

    private final TestProcesses machine = new TestProcesses();
    private final List<Pod> pods = new ArrayList<>();
    private Manifests manifests;
    private Path launcher;
    private int addresses;

    @BeforeEach
    void needKubectl() {
        assumeTrue(TestProcesses.program("kubectl").isPresent(), "kubectl is missing");
    }

    @ParameterizedTest
    @ValueSource(strings = {"dev", "production"})
    void anOverlayFitsTheModelsAndItsPodsAreRestricted(String overlay) throws IOException {
        manifests = Manifests.render(folder, overlay, text -> text);
        assertThat(manifests.objects()).flatMap(Manifests::unknownFields).isEmpty();
        assertThat(Manifests.unknownFields(JsonMapper.shared()
                        .readTree(manifests
                                .named("StatefulSet", "ems-referee")
                                .toString()
                                .replace("hostPort", "hostport"))))
                .contains("hostport");

        assertThat(manifests.all("Deployment|StatefulSet").map(workload -> workload.at("/spec/template/spec")))
                .hasSizeGreaterThanOrEqualTo(3)
                .allSatisfy(pod -> {
                    assertThat(Stream.of(
                                            "/securityContext/runAsNonRoot",
                                            "/securityContext/seccompProfile/type",
                                            "/containers/0/securityContext/allowPrivilegeEscalation",
                                            "/containers/0/securityContext/capabilities/drop/0")
                                    .map(path -> pod.at(path).asString()))
                            .containsExactly("true", "RuntimeDefault", "false", "ALL");
                    assertThat(pod.at("/containers/0/resources/limits").propertyNames())
                            .contains("cpu", "memory");
                });
        assertThat(manifests
                        .all("NetworkPolicy")
                        .flatMap(policy -> policy.at("/spec/ingress").valueStream())
                        .filter(rule -> !rule.has("from"))
                        .flatMap(rule -> rule.findValuesAsString("port").stream()))
                .as("the ports that anyone can reach")
                .containsOnly("7400", "7420");
    }

    @Test
    void productionPlaysThroughARollingRestartAndComesBackFromABackup() throws Exception {
        assumeTrue(
                new ProcessBuilder("sh", "-c", "unshare --mount mount -t tmpfs none /run")
                                .start()
                                .waitFor()
                        == 0,
                "this user may not make mount namespaces");
        launcher = BuiltArchive.unpack(folder);
        try (EmbeddedDatabase postgres =
                        EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
                machine) {
            String url = postgres.database().url().replaceFirst("postgres$", "ems");
            manifests =
                    Manifests.render(folder.resolve("k8s"), "production", text -> text.replaceFirst("jdbc:\\S+", url));
            Path keys = folder.resolve("k8s/overlays/production/keys");
            String password = Files.readString(keys.resolve("database.password"));
            postgres.database().jdbc().sql("CREATE DATABASE ems").update();
            postgres.database()
                    .jdbc()
                    .sql("ALTER ROLE ems PASSWORD '" + password + "'")
                    .update();
            startAll(workload -> manifests
                    .all("HorizontalPodAutoscaler")
                    .filter(scaler -> scaler.at("/spec/scaleTargetRef/name").equals(workload.at("/metadata/name")))
                    .map(scaler -> scaler.at("/spec/minReplicas"))
                    .findAny()
                    .orElse(workload.at("/spec/replicas"))
                    .asInt());
            try (EmsClient client = connect(keys)) {
                var sessions = Stream.of("ann", "bob", "cy", "di", "ed", "flo")
                        .map(name ->
                                join(client, client.register(name, "a password").join()))
                        .toList();
                rollingRestart();
                assertThat(sessions)
                        .allSatisfy(session -> assertThat(session.command(new Arena.Say("still here")))
                                .succeedsWithin(Duration.ofSeconds(30)));
                assertThat(sessions).map(session -> session.view().self().id()).containsExactly(1, 2, 3, 4, 5, 6);
            }
            assertThat(JsonMapper.shared()
                            .readTree(pods.get(0)
                                    .log()
                                    .lines()
                                    .filter(line -> line.startsWith("{"))
                                    .findFirst()
                                    .orElseThrow())
                            .has("ecs"))
                    .isTrue();
            Pod master = pods.stream()
                    .filter(pod -> pod.name.contains("master"))
                    .findAny()
                    .orElseThrow();
            assertThat(TestCluster.ems(
                            "admin",
                            "--url",
                            "http://" + master.address("console"),
                            "--token-file",
                            keys.resolve("admin.token"),
                            "mirrors"))
                    .contains("ems-referee-2");

            restoreFromBackup(url, password);
            startAll(workload -> 1);
            try (EmsClient client = connect(keys)) {
                assertThat(join(client, client.logIn("ann", "a password").join())
                                .view()
                                .self()
                                .id())
                        .as("ids go on from the checkpoint")
                        .isGreaterThan(6);
            }
        }
    }

    /** The commands of {@code docs/deployment.md}. The backup is taken while the cluster runs. */
    private void restoreFromBackup(String url, String password) throws Exception {
        String uri = url.replace("jdbc:postgresql://", "postgresql://ems:" + password + "@");
        String dump = folder.resolve("ems.dump").toString();
        TestProcesses.run("pg_dump", "--format=custom", "--exclude-table-data=recordings", "--file=" + dump, uri);
        pods.forEach(pod -> pod.process.destroyForcibly().onExit().join());
        pods.clear();
        TestProcesses.run("psql", uri, "--command=DROP SCHEMA public CASCADE; CREATE SCHEMA public");
        TestProcesses.run(
                "pg_restore", "--single-transaction", "--no-owner", "--schema=public", "--dbname=" + uri, dump);
    }

    private void startAll(ToIntFunction<JsonNode> replicas) throws IOException {
        for (JsonNode workload : manifests.all("Deployment|StatefulSet").toList()) {
            for (int ordinal = 0; ordinal < replicas.applyAsInt(workload); ordinal++) {
                add(workload, ordinal);
            }
        }
        pods.forEach(Pod::awaitAvailable);
    }

    /** Each new pod has a new address. A Deployment starts it first, and a StatefulSet stops the old one first. */
    private void rollingRestart() throws Exception {
        for (Pod old : List.copyOf(pods)) {
            boolean surges = old.workload.path("kind").asString().equals("Deployment");
            if (!surges) {
                old.terminate();
            }
            add(old.workload, Integer.parseInt(old.name.replaceAll(".*-", ""))).awaitAvailable();
            old.terminate();
            pods.remove(old);
            publishNames();
        }
    }

    private Pod add(JsonNode workload, int ordinal) throws IOException {
        Pod pod = new Pod(manifests, workload, ordinal, "127.77.0." + ++addresses, folder);
        pods.add(pod);
        pod.start(machine, launcher, publishNames());
        return pod;
    }

    private Path publishNames() throws IOException {
        JsonNode service = manifests.named("Service", "ems-grid");
        assertThat(service.at("/spec/publishNotReadyAddresses").asBoolean()).isTrue();
        return Files.writeString(
                folder.resolve("hosts"),
                pods.stream()
                        .filter(pod -> pod.workload
                                .at("/spec/template/metadata/labels")
                                .properties()
                                .containsAll(service.at("/spec/selector").properties()))
                        .map(pod -> pod.ip + " ems-grid\n")
                        .collect(Collectors.joining("", "127.0.0.1 localhost\n", "")));
    }

    private EmsClient connect(Path keys) throws IOException {
        return EmsClient.connect(
                pods.stream()
                        .filter(pod -> pod.name.contains("auth"))
                        .map(pod -> pod.address("players"))
                        .collect(Collectors.joining(",")),
                Files.readString(keys.resolve("ca.pem")));
    }

    private static Session<Arena.Avatar, Arena.Input> join(EmsClient client, Account account) {
        return TestCluster.eventually()
                .ignoreExceptions()
                .until(() -> client.join(account, new Arena()).join(), Objects::nonNull);
    }
}
