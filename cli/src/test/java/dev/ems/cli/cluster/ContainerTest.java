package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.cli.Ems;
import dev.ems.client.EmsClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The real image and the production overlay's pods, on nodes behind a cloud's NAT, with players in two homes outside. */
@Tag("system")
@Timeout(1500)
class ContainerTest {
    private static final String OLDER_IMAGE = "localhost/ems:older-hazelcast";
    private static final int BOTS_AT_HOME = 6;

    @TempDir
    Path folder;

    private final NatNamespaces namespaces = new NatNamespaces();
    private final Containers containers = new Containers();
    private final TestProcesses machine = new TestProcesses();
    private final List<Pod> pods = new ArrayList<>();
    private final Map<String, Long> peakMib = new TreeMap<>();
    private Pod.Cluster cluster;
    private Path keys;
    private String postgres;

    @AfterEach
    void stop() {
        machine.close();
        containers.close();
        namespaces.close();
    }

    @Test
    void playersOutsidePlayThroughARollingUpgradeAndTheLossOfANode() throws Exception {
        Containers.buildImage();
        assumeTrue(TestProcesses.program("kubectl").isPresent(), "kubectl is missing");
        buildOlderImage();
        setUpCloud();
        List.of(
                        add("ems-auth", 0, 1),
                        add("ems-auth", 1, 2),
                        add("ems-master", 0, 2),
                        add("ems-master", 1, 3),
                        add("ems-referee", 0, 1),
                        add("ems-referee", 1, 2),
                        add("ems-referee", 2, 3))
                .forEach(pod -> start(pod, OLDER_IMAGE));
        pods.forEach(Pod::awaitReady);
        publishEndpoints();
        assertThat(doctor())
                .contains("at 198.18.0.101:7420: answers over UDP", "at 198.18.0.103:7420: answers over UDP");
        assertThat(pods.get(0).log()).contains("\"ecs\":");
        assertForwardablePorts();

        List<Process> bots = List.of(startBots(1), startBots(2));
        registerMany();
        // The first referee finds no Hazelcast of its version, and the last old one is left with none of its own.
        for (String name : List.of("referee-2", "auth-0", "master-0", "referee-1", "auth-1", "master-1", "referee-0")) {
            upgrade(named("ems-" + name));
        }
        loseNode(2);
        assertThat(doctor()).contains("at 198.18.0.104:7420: answers over UDP");
        assertThat(pods).allMatch(pod -> pod.passes("livenessProbe"));

        bots.forEach(Process::destroy);
        bots.forEach(process -> process.onExit().join());
        for (int home = 1; home <= 2; home++) {
            JsonNode report = JsonMapper.shared().readTree(folder.resolve("report" + home));
            System.out.println("Home " + home + ": " + report);
            assertThat(report.path("players").asInt()).isEqualTo(BOTS_AT_HOME);
            assertThat(report.path("sessions_lost").asInt()).isZero();
            assertThat(report.path("direct_share").asDouble())
                    .as("above what one home's own links could give")
                    .isGreaterThan(0.6);
        }
        assertThat(sql("SELECT history FROM checkpoints"))
                .as("the world has never restarted")
                .isEqualTo("1");
        for (Pod pod : pods) {
            notePeak(pod);
        }
        System.out.println("Peak memory in MiB: " + peakMib + "; the image adds "
                + (Containers.sizeMb(Containers.IMAGE) - Containers.sizeMb("eclipse-temurin:21-jre"))
                + " MB to its base");
        restoreFromBackup();
    }

    private void buildOlderImage() throws IOException {
        Containers.build(
                OLDER_IMAGE,
                Files.writeString(folder.resolve("Dockerfile"), """
        FROM %s
        USER 0
        RUN rm /opt/ems/lib/hazelcast-*.jar && ! ls /opt/ems/lib/*postgres-binaries*
        COPY hazelcast.jar /opt/ems/lib/
        """.formatted(Containers.IMAGE)),
                Path.of("target/old-hazelcast"));
    }

    /** The database has TLS, and is prepared with the statements of {@code docs/database.md}. */
    private void setUpCloud() throws IOException {
        CloudNetwork network = new CloudNetwork(namespaces);
        Path managed = Files.createDirectories(folder.resolve("managed"));
        Path certificate = managed.resolve("tls.crt");
        Path key = managed.resolve("tls.key");
        TestProcesses.run(
                "openssl",
                "req",
                "-x509",
                "-newkey",
                "rsa:2048",
                "-nodes",
                "-subj",
                "/CN=managed",
                "-addext",
                "subjectAltName=IP:" + CloudNetwork.MANAGED,
                "-out",
                certificate.toString(),
                "-keyout",
                key.toString());
        Manifests manifests = Manifests.render(
                folder.resolve("k8s"),
                "production",
                Files.readString(certificate),
                text -> text.replace("postgres.example.com", CloudNetwork.MANAGED)
                        .replace("- EMS_WORLD_GAME=arena", "- EMS_WORLD_SIZE=60"));
        keys = folder.resolve("k8s/overlays/production/keys");
        cluster = new Pod.Cluster(manifests, namespaces, network, containers, folder, certificate);

        assertThat(manifests.named("ClusterRole", "ems-referee-nodes").path("rules"))
                .hasToString("[{\"apiGroups\":[\"\"],\"resources\":[\"nodes\"],\"verbs\":[\"get\"]}]");
        machine.java(
                namespaces.inside(CloudNetwork.GATEWAY),
                folder.resolve("api.log"),
                NodeApiStandIn.class,
                certificate,
                key,
                manifests
                        .named("ClusterRoleBinding", "ems-referee-nodes")
                        .at("/subjects/0/name")
                        .asString());

        Files.writeString(managed.resolve("password"), "the administrator's");
        postgres = containers.start(
                namespaces.pid(CloudNetwork.GATEWAY),
                List.of(
                        "--volume=" + managed + ":/managed:ro",
                        "--env=POSTGRES_USER=postgres",
                        "--env=POSTGRES_PASSWORD_FILE=/managed/password",
                        Containers.POSTGRES));
        eventually().pollInterval(Duration.ofSeconds(1)).untilAsserted(() -> inPostgres("pg_isready --host=127.0.0.1"));
        inPostgres("install --owner=postgres --mode=600 /managed/tls.* /tmp");
        for (String statement : List.of(
                "ALTER SYSTEM SET ssl_cert_file = '/tmp/tls.crt'",
                "ALTER SYSTEM SET ssl_key_file = '/tmp/tls.key'",
                "ALTER SYSTEM SET ssl = on",
                "SELECT pg_reload_conf()",
                "CREATE ROLE ems LOGIN PASSWORD '" + Files.readString(keys.resolve("database.password")) + "'",
                "CREATE DATABASE ems OWNER ems")) {
            inPostgres("psql --username=postgres --command=\"" + statement + "\"");
        }
    }

    private String inPostgres(String script) {
        return Containers.podman("exec", postgres, "sh", "-ec", script).strip();
    }

    private String sql(String query) {
        return inPostgres("psql --username=ems --tuples-only --command=\"" + query + "\"");
    }

    private Pod add(String workload, int ordinal, int node) throws IOException {
        Pod pod = new Pod(cluster, cluster.manifests().named("Deployment|StatefulSet", workload), ordinal, node);
        pods.add(pod);
        publishNames();
        return pod;
    }

    private static Pod start(Pod pod, String image) {
        try {
            pod.start(image);
            return pod;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Pod named(String name) {
        return pods.stream().filter(pod -> pod.name.equals(name)).findFirst().orElseThrow();
    }

    private Pod replacement(Pod old, int node) throws IOException {
        return start(
                add(old.name.replaceAll("-\\d+$", ""), Integer.parseInt(old.name.replaceAll(".*-", "")), node),
                Containers.IMAGE);
    }

    /** A Deployment starts the new pod first, and a StatefulSet stops the old one first. Neither waits beyond readiness. */
    private void upgrade(Pod old) throws IOException {
        boolean surges = old.workload.path("kind").asString().equals("Deployment");
        if (surges) {
            replacement(old, old.node).awaitReady();
        }
        notePeak(old);
        pods.remove(old);
        publishEndpoints();
        old.terminate();
        if (!surges) {
            replacement(old, old.node).awaitReady();
        }
    }

    private void loseNode(int node) throws IOException {
        List<Pod> lost = pods.stream().filter(pod -> pod.node == node).toList();
        assertThat(lost).map(Pod::role).containsExactlyInAnyOrder("auth", "master", "referee");
        for (Pod pod : lost) {
            notePeak(pod);
        }
        cluster.network().unplug(node);
        lost.forEach(Pod::kill);
        pods.removeAll(lost);
        publishEndpoints();
        eventually()
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> sql("SELECT count(*) FROM leases WHERE expires_at > now()")
                        .equals("2"));
        for (Pod pod : lost) {
            replacement(pod, CloudNetwork.NODES).awaitReady();
        }
        publishEndpoints();
    }

    private void notePeak(Pod pod) throws IOException {
        peakMib.merge(pod.role() + " of " + pod.limitMib(), pod.peakMib(), Math::max);
    }

    /** The headless Service, as the pods' {@code /etc/hosts}. */
    private void publishNames() throws IOException {
        JsonNode service = cluster.manifests().named("Service", "ems-grid");
        assertThat(service.at("/spec/publishNotReadyAddresses").asBoolean()).isTrue();
        Files.writeString(
                cluster.hosts(),
                pods.stream()
                        .filter(pod -> pod.workload
                                .at("/spec/template/metadata/labels")
                                .properties()
                                .containsAll(service.at("/spec/selector").properties()))
                        .map(pod -> pod.ip + " ems-grid\n")
                        .collect(Collectors.joining("", "127.0.0.1 localhost\n", "")));
    }

    private void publishEndpoints() throws IOException {
        publishNames();
        cluster.network()
                .balance(pods.stream()
                        .filter(pod -> pod.role().equals("auth"))
                        .map(pod -> pod.ip)
                        .toList());
    }

    /** {@code kubectl port-forward} dials a pod's own loopback. */
    private void assertForwardablePorts() {
        Map.of("ems-master-0", "console", "ems-auth-0", "players", "ems-referee-0", "players-tcp")
                .forEach((pod, port) -> namespaces.shell(
                        named(pod).ip,
                        "bash -c 'echo > /dev/tcp/127.0.0.1/" + named(pod).port(port) + "'"));
    }

    private String atHome(Class<?> main, Object... arguments) throws IOException {
        Path output = folder.resolve("home.out");
        int status = machine.java(namespaces.inside("home1"), output, main, arguments)
                .onExit()
                .join()
                .exitValue();
        assertThat(status).as(Files.readString(output)).isZero();
        return Files.readString(output);
    }

    private String doctor() {
        return eventually()
                .atMost(Duration.ofMinutes(2))
                .ignoreExceptionsInstanceOf(AssertionError.class)
                .until(
                        () -> atHome(
                                Ems.class, "doctor", CloudNetwork.BALANCER, "--ca", keys.resolve("ca.pem"), "--strict"),
                        Objects::nonNull);
    }

    private Path clusterFile() throws IOException {
        return Files.writeString(
                folder.resolve("cluster.json"),
                JsonMapper.shared()
                        .writeValueAsString(Map.of(
                                "auth",
                                CloudNetwork.BALANCER + ":7400",
                                "ca",
                                Files.readString(keys.resolve("ca.pem")))));
    }

    private Process startBots(int home) throws IOException {
        Path output = folder.resolve("bots" + home);
        Process bots = machine.java(
                namespaces.inside("home" + home),
                output,
                Ems.class,
                "bots",
                "--cluster",
                clusterFile(),
                "--players",
                BOTS_AT_HOME,
                "--report",
                folder.resolve("report" + home));
        eventually().untilAsserted(() -> assertThat(output).content().contains("Playing"));
        return bots;
    }

    private void registerMany() throws IOException {
        atHome(Registrations.class, clusterFile());
    }

    /** Password hashes take most of an auth service's memory. One address may ask for 120 logins a minute. */
    static final class Registrations {
        private Registrations() {}

        public static void main(String[] arguments) {
            try (EmsClient client = EmsClient.connect(Path.of(arguments[0]))) {
                for (int group = 0; group < 25; group++) {
                    IntStream.range(4 * group, 4 * group + 4)
                            .mapToObj(number -> client.register("player" + number, "a password"))
                            .toList()
                            .forEach(CompletableFuture::join);
                }
            }
        }
    }

    /** The commands of {@code docs/database.md}. The backup is taken while the cluster runs. */
    private void restoreFromBackup() throws IOException {
        inPostgres("pg_dump --username=ems --format=custom --exclude-table-data=recordings --file=/tmp/ems.dump ems");
        pods.forEach(Pod::kill);
        pods.clear();
        sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
        inPostgres(
                "pg_restore --username=ems --single-transaction --no-owner --schema=public --dbname=ems /tmp/ems.dump");
        String round = sql("SELECT round FROM checkpoints");
        List.of(add("ems-auth", 0, 1), add("ems-master", 0, 3), add("ems-referee", 0, 1))
                .forEach(pod -> start(pod, Containers.IMAGE));
        pods.forEach(Pod::awaitReady);
        publishEndpoints();
        assertThat(doctor()).contains("world arena: can be joined");
        eventually()
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> sql("SELECT history > 1 AND round > " + round + " FROM checkpoints")
                        .equals("t"));
    }
}
