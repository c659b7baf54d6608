package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.ems.cli.Ems;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.cli.dev.LocalCluster;
import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.LinkStats;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.net.NetworkClient;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A real cluster that runs {@link ScoreGame}, and a client for it. */
final class TestCluster implements AutoCloseable {
    static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    final LocalCluster cluster;
    final NetworkClient client;
    private final List<Session<ScoreGame.Keeper, ScoreGame.Pace>> sessions = new ArrayList<>();

    TestCluster(ClusterPlan plan) throws InterruptedException {
        cluster = LocalCluster.start(plan.withWorld(world -> world.setGame("vault")), progress -> {});
        client = (NetworkClient) EmsClient.connect(cluster.clusterFile());
    }

    /** The limit only ends a test that has failed, and says nothing of speed. */
    static ConditionFactory eventually() {
        return await().pollInterval(Duration.ofMillis(20)).atMost(Duration.ofSeconds(60));
    }

    Session<ScoreGame.Keeper, ScoreGame.Pace> join(String name, int mirror, CheatHooks hooks) {
        return join(client.logInAsGuest(name).join(), mirror, hooks);
    }

    Session<ScoreGame.Keeper, ScoreGame.Pace> join(Account account, int mirror, CheatHooks hooks) {
        return join(account, JoinOptions.defaults().withMirror("referee-" + mirror), hooks);
    }

    Session<ScoreGame.Keeper, ScoreGame.Pace> join(Account account, JoinOptions options, CheatHooks hooks) {
        var session = client.join(account, new ScoreGame(), options, hooks).join();
        sessions.add(session);
        return session;
    }

    /** Runs an {@code ems} command that must succeed, and returns what it printed. */
    static String ems(Object... arguments) {
        return ems(0, List.of(arguments));
    }

    static String ems(int expectedStatus, List<?> arguments) {
        StringWriter out = new StringWriter();
        int status = Ems.commandLine()
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(out, true))
                .execute(arguments.stream().map(String::valueOf).toArray(String[]::new));
        assertThat(status).as(out.toString()).isEqualTo(expectedStatus);
        return out.toString();
    }

    JsonNode admin(Object... arguments) {
        return JsonMapper.shared()
                .readTree(ems(Stream.concat(
                                Stream.of("admin", "--json", "--cluster", cluster.clusterFile()), Stream.of(arguments))
                        .toArray()));
    }

    String adminToken() {
        return cluster.signInLink().replaceFirst(".*#token=", "");
    }

    HttpResponse<String> http(String token, String method, String path, String body) {
        return HTTP.sendAsync(
                        HttpRequest.newBuilder(URI.create(cluster.console() + path))
                                .header("Authorization", "Bearer " + token)
                                .header("Content-Type", "application/json")
                                .method(method, HttpRequest.BodyPublishers.ofString(body))
                                .build(),
                        HttpResponse.BodyHandlers.ofString())
                .join();
    }

    /** Adds an operator, and returns its token. */
    String operator(String name, String role) {
        assertThat(http(
                                adminToken(),
                                "PUT",
                                "/api/v1/operators/" + name,
                                "{\"role\":\"" + role + "\",\"password\":\"a password\"}")
                        .statusCode())
                .isEqualTo(204);
        return JsonMapper.shared()
                .readTree(http("", "POST", "/api/v1/login", "{\"name\":\"" + name + "\",\"password\":\"a password\"}")
                        .body())
                .path("token")
                .asString();
    }

    void leaveAll() {
        sessions.forEach(Session::close);
        sessions.forEach(session -> session.ended().join());
        sessions.clear();
    }

    static boolean allDirect(Session<?, ?> session, int peers) {
        return session.stats().peers().stream().filter(LinkStats.Peer::direct).count() == peers;
    }

    @Override
    public void close() {
        client.close();
        cluster.close();
    }
}
