package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/**
 * One pod as a process: the rendered arguments, environment, user and mounted files, and a loopback address of its own.
 * A mount namespace gives it its files, and the headless service's names in {@code /etc/hosts}.
 */
final class Pod {
    final String name;
    final String ip;
    final JsonNode workload;
    private final Manifests manifests;
    private final JsonNode spec;
    private final JsonNode container;
    private final Path folder;
    Process process;

    Pod(Manifests manifests, JsonNode workload, int ordinal, String ip, Path parent) throws IOException {
        this.manifests = manifests;
        this.workload = workload;
        this.ip = ip;
        this.name = workload.at("/metadata/name").asString() + "-" + ordinal;
        this.spec = workload.at("/spec/template/spec");
        this.container = spec.at("/containers/0");
        this.folder = Files.createDirectories(parent.resolve(name + "-" + ip));
    }

    void start(TestProcesses machine, Path launcher, Path hosts) throws IOException {
        JsonNode mount = withName(container.path("volumeMounts"), "keys");
        Path keys = Files.createDirectories(folder.resolve("keys"));
        for (JsonNode source : withName(spec.path("volumes"), "keys").at("/projected/sources")) {
            for (var file : manifests
                    .named("Secret", source.at("/secret/name").asString())
                    .path("data")
                    .properties()) {
                Files.write(
                        keys.resolve(file.getKey()),
                        Base64.getMimeDecoder().decode(file.getValue().asString()));
            }
        }
        List<String> command = new ArrayList<>(List.of(
                "unshare",
                "--mount",
                "sh",
                "-ec",
                """
    mount -t tmpfs none /run; mkdir -p "$2" /run/image; mount --bind -o ro "$1" "$2"; mount --bind -o ro "$4" /run/image
    mount --bind "$3" /etc/hosts; mount -t tmpfs none /tmp; cd /tmp; shift 4; exec "$@" """,
                "sh",
                keys.toString(),
                mount.path("mountPath").asString(),
                hosts.toString(),
                launcher.getParent().getParent().toString(),
                "setpriv",
                "--reuid=" + spec.at("/securityContext/runAsUser"),
                "--regid=" + spec.at("/securityContext/runAsGroup"),
                "--clear-groups",
                "--no-new-privs",
                "env",
                "-i",
                "PATH=/usr/bin:/bin",
                "JAVA_HOME=" + System.getProperty("java.home")));
        environment().forEach((key, value) -> command.add(key + "=" + value));
        command.add("/run/image/bin/ems");
        container.path("args").forEach(argument -> command.add(argument.asString()));
        process = machine.start(command, folder.resolve("log"));
    }

    private Map<String, String> environment() {
        Map<String, String> fields = Map.of("status.podIP", ip, "status.hostIP", ip, "metadata.name", name);
        Map<String, String> all = new LinkedHashMap<>();
        manifests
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

    String address(String portName) {
        return ip + ":" + withName(container.path("ports"), portName).path("containerPort");
    }

    /** Waits as the kubelet and the workload's controller would. */
    void awaitAvailable() {
        TestCluster.eventually()
                .atMost(Duration.ofMinutes(3))
                .pollInterval(Duration.ofMillis(500))
                .until(() -> passes("startupProbe"));
        TestCluster.eventually()
                .pollInterval(Duration.ofMillis(500))
                .during(Duration.ofSeconds(workload.at("/spec/minReadySeconds").asInt(0)))
                .until(() -> passes("readinessProbe") && passes("livenessProbe"));
    }

    private boolean passes(String probe) throws IOException {
        assertThat(process.isAlive()).as(log()).isTrue();
        JsonNode get = container.path(probe).path("httpGet");
        return TestCluster.HTTP
                .sendAsync(
                        HttpRequest.newBuilder(URI.create(
                                        "http://" + address(get.path("port").asString())
                                                + get.path("path").asString()))
                                .build(),
                        HttpResponse.BodyHandlers.discarding())
                .handle((answer, refused) -> answer != null && answer.statusCode() == 200)
                .join();
    }

    String log() throws IOException {
        return Files.readString(folder.resolve("log"));
    }

    void terminate() throws InterruptedException {
        process.destroy();
        assertThat(process.waitFor(spec.path("terminationGracePeriodSeconds").asLong(), TimeUnit.SECONDS))
                .as(name + " exits within its grace period")
                .isTrue();
    }

    private static JsonNode withName(JsonNode list, String name) {
        return list.valueStream()
                .filter(item -> item.path("name").asString().equals(name))
                .findAny()
                .orElseThrow();
    }
}
