package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;
import org.springframework.util.ReflectionUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** An overlay as kubectl renders it, after the steps that a user takes. */
record Manifests(List<JsonNode> objects) {
    static Manifests render(Path scratch, String overlay, String databaseCa, UnaryOperator<String> edit)
            throws IOException {
        FileSystemUtils.copyRecursively(Path.of("../k8s"), scratch);
        Path folder = scratch.resolve("overlays").resolve(overlay);
        FileSystemUtils.deleteRecursively(folder.resolve("keys"));
        TestCluster.ems("keys", folder.resolve("keys"));
        Files.writeString(folder.resolve("keys/database.pem"), databaseCa);
        Files.writeString(
                folder.resolve("kustomization.yaml"),
                edit.apply(Files.readString(folder.resolve("kustomization.yaml"))));
        return parse(TestProcesses.run("kubectl", "kustomize", folder.toString()));
    }

    /** The chart as Helm renders it with these values. */
    static Manifests ofChart(String values) {
        return parse(TestProcesses.run(
                "helm",
                "template",
                "ems",
                "../deploy/chart",
                "--namespace=ems",
                "--kube-version=1.35.0",
                "--set",
                values));
    }

    private static Manifests parse(String yaml) {
        List<JsonNode> objects = new ArrayList<>();
        new org.yaml.snakeyaml.Yaml()
                .loadAll(yaml)
                .forEach(object -> objects.add(JsonMapper.shared().valueToTree(object)));
        return new Manifests(objects);
    }

    Stream<JsonNode> all(String kinds) {
        return objects.stream().filter(object -> object.path("kind").asString().matches(kinds));
    }

    JsonNode named(String kinds, String name) {
        return all(kinds)
                .filter(object -> object.at("/metadata/name").asString().equals(name))
                .findAny()
                .orElseThrow();
    }

    /** The fields that the Kubernetes models do not have. A value of the wrong type throws. */
    static List<String> unknownFields(JsonNode object) {
        Object model = new KubernetesSerialization().unmarshal(object.toString());
        assertThat(model.getClass().getSimpleName())
                .isEqualTo(object.path("kind").asString());
        return unknownIn(model).toList();
    }

    private static Stream<String> unknownIn(Object value) {
        if (value instanceof Collection<?> items) {
            return items.stream().flatMap(Manifests::unknownIn);
        }
        if (value == null || !value.getClass().getName().startsWith("io.fabric8.")) {
            return Stream.of();
        }
        return Stream.of(value.getClass().getDeclaredFields())
                .filter(field -> !Modifier.isStatic(field.getModifiers()))
                .flatMap(field -> {
                    ReflectionUtils.makeAccessible(field);
                    Object inner = ReflectionUtils.getField(field, value);
                    return field.getName().equals("additionalProperties") && inner instanceof Map<?, ?> unknown
                            ? unknown.keySet().stream().map(String::valueOf)
                            : unknownIn(inner);
                });
    }
}
