package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.util.FileSystemUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The chart and the overlays, as Helm and kubectl render them. {@link ContainerTest} runs their pods. */
@Tag("system")
@Timeout(120)
class KubernetesTest {
    @TempDir
    Path folder;

    private Manifests manifests;

    @BeforeEach
    void needKubectl() {
        assumeTrue(
                TestProcesses.program("kubectl").isPresent()
                        && TestProcesses.program("helm").isPresent(),
                "kubectl or helm is missing");
    }

    @ParameterizedTest
    @ValueSource(strings = {"dev", "production"})
    void anOverlayFitsTheModelsAndItsPodsAreRestricted(String overlay) throws IOException {
        manifests = Manifests.render(folder, overlay, "", text -> text);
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
    void theOverlaysAreWhatTheChartRenders() throws IOException {
        for (String part : List.of("k8s", "deploy/chart", "deploy/prometheus")) {
            FileSystemUtils.copyRecursively(Path.of("..", part), folder.resolve(part));
        }
        TestProcesses.run("../tools/render-k8s", folder.toString());
        for (String part : List.of("k8s", "deploy/chart")) {
            assertThat(TestProcesses.run(
                            "diff",
                            "--recursive",
                            "../" + part,
                            folder.resolve(part).toString()))
                    .as("run tools/render-k8s")
                    .isEmpty();
        }
    }

    @Test
    void aReleasedOverlayInItsOwnNamespaceStillGivesRefereesTheirRole() throws IOException {
        assumeTrue(
                new ProcessBuilder("git", "cat-file", "-e", "51a044c")
                                .start()
                                .onExit()
                                .join()
                                .exitValue()
                        == 0,
                "the checkout lacks 0.1.0");
        String released = TestProcesses.run("git", "show", "51a044c:k8s/overlays/production/kustomization.yaml");
        manifests = Manifests.render(
                folder, "production", "", text -> released.replace("namespace: ems", "namespace: games"));
        assertThat(manifests
                        .named("ClusterRoleBinding", "ems-referee-nodes")
                        .at("/subjects/0/namespace")
                        .asString())
                .isEqualTo("games");
        assertThat(manifests
                        .named("StatefulSet", "ems-referee")
                        .at("/spec/template/spec/containers/0/image")
                        .asString())
                .startsWith("registry.example.com/my-game");
    }

    @Test
    void theChartsOptionsFitTheModels() {
        manifests = Manifests.ofChart(
                "database.url=jdbc:postgresql://db/ems,auth.certificateSecret=public,secrets.clusterCertificate=private,referee.autoscaling.enabled=false,referee.nodeSelector.pool=games,image.pullSecrets[0].name=pull,settings.EMS_WORLD_SIZE=1000000,referee.advertise=127.0.0.1");
        assertThat(manifests.objects()).flatMap(Manifests::unknownFields).isEmpty();
        assertThat(manifests
                        .named("ConfigMap", "ems-settings")
                        .at("/data/EMS_WORLD_SIZE")
                        .asString())
                .isEqualTo("1000000");
        assertThat(manifests
                        .named("StatefulSet", "ems-referee")
                        .at("/spec/replicas")
                        .asInt())
                .isEqualTo(3);
        assertThat(manifests.all("ClusterRole")).as("no referee reads its node").isEmpty();
    }

    @Test
    void atFullScaleThePoolsFitADefaultPostgres() throws IOException {
        manifests = Manifests.render(folder, "production", "", text -> text);
        int connections = 0;
        for (String role : List.of("auth", "master", "referee")) {
            Properties settings = PropertiesLoaderUtils.loadAllProperties("dev/ems/platform/service.properties");
            settings.putAll(PropertiesLoaderUtils.loadAllProperties(role + ".properties"));
            JsonNode workload = manifests.named("Deployment|StatefulSet", "ems-" + role);
            int pods = (workload.at("/spec/replicas").isNumber()
                                    ? workload.at("/spec/replicas")
                                    : manifests
                                            .named("HorizontalPodAutoscaler", "ems-" + role)
                                            .at("/spec/maxReplicas"))
                            .asInt()
                    + workload.at("/spec/strategy/rollingUpdate/maxSurge").asInt(0);
            connections += pods * Integer.parseInt(settings.getProperty("spring.datasource.hikari.maximum-pool-size"));
        }
        assertThat(connections).isBetween(60, 97);
    }
}
