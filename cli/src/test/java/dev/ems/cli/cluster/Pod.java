package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/** One rendered pod as a container, started, probed and stopped as the kubelet would. */
final class Pod {
    /** What pods run on. {@code managedCa} signs the API server's certificate. */
    record Cluster(
            Manifests manifests,
            Namespaces namespaces,
            CloudNetwork network,
            Containers containers,
            Path folder,
            Path managedCa) {
        Path hosts() {
            return folder.resolve("hosts");
        }
    }

    final String name;
    final int node;
    final String ip;
    final JsonNode workload;
    private final Cluster cluster;
    private final JsonNode spec;
    private final JsonNode container;
    private String id;
    private long pid;

    Pod(Cluster cluster, JsonNode workload, int ordinal, int node) throws IOException {
        this.cluster = cluster;
        this.workload = workload;
        this.node = node;
        this.ip = cluster.network.addPod(node);
        this.name = workload.at("/metadata/name").asString() + "-" + ordinal;
        this.spec = workload.at("/spec/template/spec");
        this.container = spec.at("/containers/0");
    }

    String role() {
        return container.at("/args/0").asString();
    }

    long limitMib() {
        String limit = container.at("/resources/limits/memory").asString();
        return Long.parseLong(limit.replaceAll("\\D", "")) * (limit.endsWith("Gi") ? 1024 : 1);
    }

    void start(String image) throws IOException {
        List<String> arguments = new ArrayList<>(List.of(
                "--hostname=" + name,
                "--user=" + spec.at("/securityContext/runAsUser") + ":" + spec.at("/securityContext/runAsGroup"),
                "--read-only=" + container.at("/securityContext/readOnlyRootFilesystem"),
                "--read-only-tmpfs=false",
                "--cap-drop="
                        + container.at("/securityContext/capabilities/drop/0").asString(),
                "--security-opt=no-new-privileges",
                "--memory=" + limitMib() + "m",
                "--cpus=" + container.at("/resources/limits/cpu").asString(),
                "--dns=none",
                "--volume=" + cluster.hosts() + ":/etc/hosts:ro"));
        for (JsonNode mount : container.path("volumeMounts")) {
            arguments.add("--volume="
                    + volume(withName(spec.path("volumes"), mount.path("name").asString())) + ":"
                    + mount.path("mountPath").asString()
                    + (mount.path("readOnly").asBoolean(false) ? ":ro" : ""));
        }
        if (spec.path("automountServiceAccountToken").asBoolean()) {
            Path account = Files.createDirectories(cluster.folder.resolve(ip).resolve("account"));
            Files.writeString(
                    account.resolve("token"), spec.path("serviceAccountName").asString());
            Files.copy(cluster.managedCa, account.resolve("ca.crt"));
            arguments.add("--volume=" + account + ":/var/run/secrets/kubernetes.io/serviceaccount:ro");
        }
        environment().forEach((key, value) -> arguments.add("--env=" + key + "=" + value));
        arguments.add(image);
        container.path("args").forEach(argument -> arguments.add(argument.asString()));
        container
                .path("ports")
                .valueStream()
                .filter(port -> port.has("hostPort"))
                .forEach(port -> cluster.network.mapHostPort(
                        node,
                        port.path("protocol").asString().toLowerCase(Locale.ROOT),
                        port.path("hostPort").asInt(),
                        ip + ":" + port.path("containerPort")));
        id = cluster.containers.start(cluster.namespaces.pid(ip), arguments);
        pid = Long.parseLong(inspect("{{.State.Pid}}"));
    }

    /** Its files belong to root and to the pod's fsGroup. */
    private Path volume(JsonNode volume) throws IOException {
        Path folder = Files.createDirectories(
                cluster.folder.resolve(ip).resolve(volume.path("name").asString()));
        for (JsonNode source : volume.at("/projected/sources")) {
            for (var file : cluster.manifests
                    .named("Secret", source.at("/secret/name").asString())
                    .path("data")
                    .properties()) {
                Path written = Files.write(
                        folder.resolve(file.getKey()),
                        Base64.getMimeDecoder().decode(file.getValue().asString()));
                Files.setAttribute(
                        written,
                        "unix:mode",
                        volume.at("/projected/defaultMode").asInt());
                Files.setAttribute(
                        written, "unix:gid", spec.at("/securityContext/fsGroup").asInt());
            }
        }
        return Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    }

    private Map<String, String> environment() {
        Map<String, String> fields = Map.of(
                "status.podIP",
                ip,
                "status.hostIP",
                "10.0.0.1" + node,
                "metadata.name",
                name,
                "spec.nodeName",
                "node" + node);
        Map<String, String> all = new LinkedHashMap<>(Map.of(
                "KUBERNETES_SERVICE_HOST", CloudNetwork.MANAGED, "KUBERNETES_SERVICE_PORT", "" + NodeApiStandIn.PORT));
        cluster.manifests
                .named("ConfigMap", container.at("/envFrom/0/configMapRef/name").asString())
                .path("data")
                .properties()
                .forEach(entry -> all.put(entry.getKey(), entry.getValue().asString()));
        container
                .path("env")
                .forEach(variable -> all.put(
                        variable.path("name").asString(),
                        variable.has("valueFrom")
                                ? fields.get(variable.at("/valueFrom/fieldRef/fieldPath")
                                        .asString())
                                : Pattern.compile("\\$\\((\\w+)\\)")
                                        .matcher(variable.path("value").asString())
                                        .replaceAll(reference -> all.get(reference.group(1)))));
        return all;
    }

    int port(String portName) {
        return withName(container.path("ports"), portName).path("containerPort").asInt();
    }

    void awaitReady() {
        TestCluster.eventually()
                .atMost(Duration.ofMinutes(5))
                .pollInterval(Duration.ofSeconds(
                        container.at("/readinessProbe/periodSeconds").asInt()))
                .until(() -> passes("startupProbe") && passes("readinessProbe"));
    }

    boolean passes(String probe) {
        assertThat(Files.exists(Path.of("/proc/" + pid)))
                .withFailMessage(() -> name + " has ended: " + log())
                .isTrue();
        JsonNode get = container.path(probe).path("httpGet");
        return cluster.namespaces
                .shell(
                        "node" + node,
                        "curl --silent --noproxy '*' --output /dev/null --write-out '%%{http_code}' --max-time %d http://%s:%d%s || true"
                                .formatted(
                                        container
                                                .path(probe)
                                                .path("timeoutSeconds")
                                                .asInt(1),
                                        ip,
                                        port(get.path("port").asString()),
                                        get.path("path").asString()))
                .equals("200");
    }

    /** The most that its process has held in memory. */
    long peakMib() throws IOException {
        return Long.parseLong(Files.readString(Path.of("/proc/" + pid + "/status"))
                        .replaceAll("(?s).*VmHWM:\\s*(\\d+).*", "$1"))
                / 1024;
    }

    String log() {
        return Containers.podman("logs", id);
    }

    void terminate() {
        Containers.podman("stop", "--time=" + spec.path("terminationGracePeriodSeconds"), id);
        assertThat(inspect("{{.State.ExitCode}}"))
                .as(name + " exits by itself within its grace period")
                .isEqualTo("143");
    }

    void kill() {
        Containers.podman("kill", id);
    }

    private String inspect(String format) {
        return Containers.podman("inspect", "--format", format, id).strip();
    }

    private static JsonNode withName(JsonNode list, String name) {
        return list.valueStream()
                .filter(item -> item.path("name").asString().equals(name))
                .findAny()
                .orElseThrow();
    }
}
