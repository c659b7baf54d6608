package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.platform.embedded.FreePorts;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The dashboard and the alerts in {@code deploy}, against a real Prometheus. */
@org.junit.jupiter.api.Tag("system")
@Timeout(180)
class MonitoringTest {
    private static final Path DEPLOY = Path.of("..", "deploy").toAbsolutePath();

    @BeforeEach
    void needPrometheus() {
        assumeTrue(TestProcesses.program("promtool").isPresent(), "Prometheus is missing");
    }

    @Test
    void eachAlertFiresWhenItShould() {
        assertThat(TestProcesses.run(
                        "promtool",
                        "test",
                        "rules",
                        DEPLOY.resolve("prometheus/alerts.test.yml").toString()))
                .contains("SUCCESS");
    }

    @Test
    void everyQueryFindsItsSeriesAndNoLabelNamesAPlayer(@TempDir Path data) throws Exception {
        try (TestCluster testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(2));
                TestProcesses machine = new TestProcesses()) {
            testCluster.join("ann-the-player", 1, CheatHooks.HONEST);
            testCluster.join("bob-the-player", 2, CheatHooks.HONEST);
            String targets = Stream.of("auth", "master", "referee-1", "referee-2")
                    .map(id -> testCluster.cluster.http(id).replace("http://", ""))
                    .collect(Collectors.joining(", "));
            Path config = Files.writeString(data.resolve("prometheus.yml"), """
     global: {scrape_interval: 1s}
     scrape_configs:
       - {job_name: ems, metrics_path: /actuator/prometheus, static_configs: [{targets: [%s]}]}
     """.formatted(targets));
            String address = "127.0.0.1:" + FreePorts.take();
            machine.start(
                    List.of(
                            "prometheus",
                            "--config.file=" + config,
                            "--storage.tsdb.path=" + data.resolve("series"),
                            "--web.listen-address=" + address),
                    data.resolve("prometheus.log"));

            List<String> queries = new ArrayList<>(JsonMapper.shared()
                    .readTree(DEPLOY.resolve("grafana/dashboards/ems.json"))
                    .findValuesAsString("expr"));
            assertThat(queries).hasSizeGreaterThan(15);
            Pattern.compile("ems_\\w+")
                    .matcher(Files.readString(DEPLOY.resolve("prometheus/alerts.yml")))
                    .results()
                    .forEach(metric -> queries.add(metric.group()));
            for (String query : queries) {
                eventually()
                        .ignoreExceptions()
                        .untilAsserted(() -> assertThat(ask(
                                                address,
                                                query.replace("$world", ".*").replace("$__rate_interval", "1m"))
                                        .at("/data/result")
                                        .size())
                                .as(query)
                                .isPositive());
            }
            assertThat(ask(address, "{job=\"ems\"}").toString())
                    .contains("vault")
                    .doesNotContain("the-player");
        }
    }

    private static JsonNode ask(String address, String query) throws IOException, InterruptedException {
        URI uri = URI.create("http://" + address + "/api/v1/query?query=" + URLEncoder.encode(query, UTF_8));
        return JsonMapper.shared()
                .readTree(TestCluster.HTTP
                        .send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString())
                        .body());
    }
}
