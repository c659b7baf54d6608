package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.ems;
import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.WorldInfo;
import dev.ems.client.WorldOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.protocol.internal.RecordingFile;
import dev.ems.protocol.internal.evidence.EvidenceFile;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.sim.internal.cheat.Inconsistency;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Worlds, accounts and operators, on a real cluster. */
@Timeout(120)
class LiveGameTest {
    @TempDir
    static Path data;

    private static TestCluster testCluster;

    @BeforeAll
    static void start() throws InterruptedException {
        testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(2));
    }

    @AfterEach
    void leave() {
        testCluster.leaveAll();
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    @Test
    void anAvatarMovesBetweenWorldsWithoutLossOrDoubling() {
        Account ann = guest("ann");
        WorldInfo den = testCluster
                .client
                .createWorld(
                        guest("host"), new ScoreGame(), WorldOptions.byCode().withCapacity(2))
                .join();
        assertThat(testCluster.client.worlds(ann, new ScoreGame()).join())
                .map(WorldInfo::name)
                .contains("vault")
                .doesNotContain(den.name());
        assertRefused(() -> join(ann, den.name()), Reason.UNKNOWN_WORLD);

        var session = join(ann, "vault");
        for (int move = 1; move <= 3; move++) {
            session.command(new ScoreGame.Earn(1)).join();
            var next = move % 2 == 0
                    ? join(ann, "vault")
                    : testCluster.join(
                            ann,
                            JoinOptions.defaults()
                                    .withCode(" " + den.code().orElseThrow().toLowerCase(Locale.ROOT)),
                            CheatHooks.HONEST);
            assertThat(session.ended().join().reason()).isEqualTo(Reason.REPLACED);
            assertThat(next.view().self().avatar().score()).isEqualTo(move);
            session = next;
        }

        session.command(new ScoreGame.Earn(10)).join();
        testCluster.admin("close", den.name());
        assertThat(session.ended().join().reason()).isEqualTo(Reason.WORLD_CLOSED);
        assertThat(join(ann, "vault").view().self().avatar().score()).isEqualTo(13);
        eventually().until(() -> !testCluster.admin("worlds").toString().contains(den.name()));
    }

    @Test
    void anEmptyWorldSleepsAndWakesFromItsCheckpoint() {
        testCluster.admin("create", "nap", "game=vault", "mirrors=1", "sleep-after=1s");
        Account ann = guest("ann");
        var before = join(ann, "nap");
        before.command(new ScoreGame.Earn(5)).join();
        eventually().until(() -> before.stats().confirmedRound() > 40);
        before.close();
        eventually()
                .until(() -> testCluster
                                .admin("worlds", "nap")
                                .path("state")
                                .asString()
                                .equals("ASLEEP")
                        && !testCluster.admin("mirrors").toString().contains("nap"));

        var after = join(ann, "nap");
        assertThat(after.view().self().avatar().score()).isEqualTo(5);
        assertThat(after.view().self().id())
                .as("ids go on from the checkpoint")
                .isEqualTo(before.view().self().id() + 1);
    }

    @Test
    void aDrainedMirrorHandsItsPlayersOver() {
        var session = testCluster.join(
                guest("ann"), JoinOptions.defaults().withWorld("vault").withMirror("referee-1"), CheatHooks.HONEST);
        testCluster.admin("drain", "referee-1");
        eventually().until(() -> session.stats().mirror().equals("referee-2"));
        session.command(new ScoreGame.Earn(1)).join();
        testCluster.admin("resume", "referee-1");
        eventually()
                .until(() -> testCluster
                        .admin("mirrors")
                        .at("/0/worlds")
                        .toString()
                        .matches(".*\"vault\",\"phase\":\"SERVING.*"));
    }

    @Test
    void aBanReachesALivePlayerAndAPardonLetsItBackIn() {
        Account eve = guest("eve");
        var session = join(eve, "vault");
        CompletableFuture<Long> endedNs = session.ended().thenApply(end -> System.nanoTime());
        long startedAtNs = System.nanoTime();
        testCluster.admin("ban", eve.id(), "--reason", "rude", "--for", "2d");
        System.out.println(
                "A ban took effect " + (endedNs.join() - startedAtNs) / 1_000_000 + " ms after the command began");

        assertThat(session.ended().join()).hasMessageContaining("rude").matches(end -> end.reason() == Reason.BANNED);
        assertRefused(() -> join(eve, "vault"), Reason.BANNED);
        testCluster.admin("pardon", eve.id());
        join(eve, "vault");
        assertThat(testCluster
                        .admin("audit")
                        .valueStream()
                        .limit(2)
                        .map(entry -> entry.path("action").asString()))
                .containsExactly("pardon", "ban");
    }

    @Test
    void playersStayThroughAKeyRotation() throws IOException {
        var early = join(guest("early"), "vault");
        ems("keys", data.resolve("keys"), "--rotate", "--after", "2s");
        ByteString newest = ByteString.copyFrom(
                ClusterKeys.publicKeysIn(data.resolve("keys/ticket.pub")).get(1));
        Set<ByteString> issuers = ConcurrentHashMap.newKeySet();
        eventually().until(() -> {
            testCluster
                    .join(guest("late"), JoinOptions.defaults().withWorld("vault"), new OutputInterceptor() {
                        @Override
                        public void control(int stream, ControlUp message) {
                            issuers.add(message.getHello().getTicket().getIssuerKey());
                            super.control(stream, message);
                        }
                    })
                    .close();
            return issuers.contains(newest);
        });
        assertThat(early.command(new ScoreGame.Earn(1))).succeedsWithin(Duration.ofSeconds(60));
    }

    @Test
    void usageIsExportedAsTextThatNoSpreadsheetRuns() throws IOException {
        Account sly = guest("=cmd|' /C calc'!A0;@x");
        var session = join(sly, "vault");
        eventually()
                .until(() -> testCluster
                                .admin("players", sly.id())
                                .at("/0/playedSeconds")
                                .asLong()
                        > 0);
        testCluster.admin("entitle", sly.id(), "--minutes", 0);
        assertThat(session.ended().join().reason()).isEqualTo(Reason.NOT_ENTITLED);

        testCluster.admin("usage", data.resolve("usage.csv"));
        assertThat(Files.readString(data.resolve("usage.csv")))
                .startsWith("\uFEFFaccount,name,visits,seconds")
                .contains(sly.id() + ",'=cmd|' /C calc'!A0;'@x,1,");
    }

    @ParameterizedTest
    @CsvSource({"record, true, false", "ban, false, true"})
    void aWorldChoosesWhatAConvictionDoes(String penalty, boolean stays, boolean banned) throws IOException {
        testCluster.admin("create", penalty, "game=vault", "mirrors=1", "on-conviction=" + penalty, "record=1h");
        join(guest("witness"), penalty);
        var cheater = testCluster.join(
                guest("cheater"),
                JoinOptions.defaults().withWorld(penalty),
                new Inconsistency(Inconsistency.Target.ONE_PEER_ALWAYS));
        JsonNode verdict = eventually()
                .until(
                        () -> testCluster.admin("verdicts").path(0),
                        newest -> newest.path("worldName").asString("").equals(penalty));
        eventually()
                .until(() -> testCluster
                                .http(
                                        testCluster.adminToken(),
                                        "GET",
                                        "/api/v1/recordings/%s/frames?history=1&round=%s"
                                                .formatted(verdict.get("world"), verdict.get("round")),
                                        "")
                                .statusCode()
                        == 200);

        eventually().until(() -> cheater.ended().isDone() != stays);
        assertThat(verdict.path("banned").asBoolean()).isEqualTo(banned);
        Path evidence = data.resolve(penalty + ".evidence");
        testCluster.admin("evidence", verdict.get("id"), evidence);
        assertThat(ems("verify", evidence, "--trust", data.resolve("keys/ticket.pub")))
                .startsWith("Proven: cheater");
        byte[] file = Files.readAllBytes(evidence);
        for (int at = 0; at < file.length; at++) {
            byte[] changed = file.clone();
            changed[at] ^= 1;
            assertThatThrownBy(() -> EvidenceFile.read(changed)).isInstanceOf(IllegalArgumentException.class);
        }
        assertReplays(penalty);
    }

    private static void assertReplays(String world) throws IOException {
        Path recording = data.resolve(world + ".recording");
        testCluster.admin("recording", world, recording);
        assertThat(ems("replay", recording)).containsPattern("Confirmed the state hashes of \\d\\d+ rounds");

        List<Segment> segments = new ArrayList<>();
        RecordingFile.read(new ByteArrayInputStream(Files.readAllBytes(recording)), segments::add);
        Segment.Builder forged = segments.get(0).toBuilder();
        forged.getRoundsBuilder(60).getBucketBuilder(0).clearMoves();
        try (OutputStream out = Files.newOutputStream(recording)) {
            RecordingFile.begin(out);
            forged.build().writeDelimitedTo(out);
        }
        assertThatThrownBy(() -> ems("replay", recording))
                .hasMessageContaining("round " + (forged.getStart().getRound() + 61) + " comes out differently");
    }

    @Test
    void everyRouteRefusesACallerWithoutTheRole() {
        String viewer = testCluster.operator("val", "viewer");
        JsonNode paths = JsonMapper.shared()
                .readTree(testCluster.http(viewer, "GET", "/api/v1/openapi", "").body())
                .path("paths");
        assertThat(paths.size()).isGreaterThan(20);
        assertThat(testCluster.http("", "GET", "/api/v1/openapi", "").statusCode())
                .isEqualTo(401);
        paths.properties()
                .forEach(route -> route.getValue().properties().forEach(call -> {
                    String method = call.getKey().toUpperCase(Locale.ROOT);
                    String path = route.getKey().replaceAll("\\{\\w+}", "1");
                    if (!path.endsWith("/login")) {
                        assertThat(testCluster.http("guess", method, path, "{}").statusCode())
                                .as(method + path)
                                .isEqualTo(401);
                    }
                    if (!path.endsWith("/login") && !path.endsWith("/logout")) {
                        boolean forAdmins = !method.equals("GET")
                                || call.getValue().path("summary").asString().contains("(admin)");
                        assertThat(testCluster.http(viewer, method, path, "{}").statusCode() == 403)
                                .as(method + path)
                                .isEqualTo(forAdmins);
                    }
                }));
        assertThat(testCluster
                        .http("", "POST", "/api/v1/login", "{\"name\":\"val\",\"password\":\"guess\"}")
                        .statusCode())
                .isEqualTo(401);
        testCluster.http(viewer, "POST", "/api/v1/logout", "");
        assertThat(testCluster.http(viewer, "GET", "/api/v1/me", "").statusCode())
                .isEqualTo(401);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "PATCH| /worlds/vault| {\"capasity\":3}| 400| the nearest is capacity",
                "PATCH| /worlds/vault| {\"capacity\":0}| 400| from 1 to 100000",
                "PATCH| /worlds/vault| {\"grace\":\"soon\"}| 400| bad setting grace",
                "PATCH| /worlds/vault| {\"game\":\"chess\"}| 400| keeps its name and its game",
                "PATCH| /worlds/vault| [| 400| not a JSON object",
                "POST| /worlds| {\"name\":\"vault\"}| 409| already",
                "GET| /worlds/absent/map| ''| 404| no world named",
                "GET| /players?q=%00| ''| 400| NUL",
                "PUT| /players/999999/ban| {\"reason\":\"x\"}| 404| no account",
                "PUT| /players/1/ban| {\"reason\":\"x\",\"untill\":1}| 400| untill",
                "PUT| /operators/x| {\"role\":\"admin\",\"password\":\"short\"}| 400| 8 to 256"
            })
    void aBadRequestGetsItsCause(String method, String path, String body, int status, String words) {
        HttpResponse<String> answer = testCluster.http(testCluster.adminToken(), method, "/api/v1" + path, body);
        assertThat(answer.body()).contains(words);
        assertThat(answer.statusCode()).isEqualTo(status);
    }

    private static Account guest(String name) {
        return testCluster.client.logInAsGuest(name).join();
    }

    private static Session<ScoreGame.Keeper, ScoreGame.Pace> join(Account account, String world) {
        return testCluster.join(account, JoinOptions.defaults().withWorld(world), CheatHooks.HONEST);
    }

    private static void assertRefused(ThrowingCallable call, Reason reason) {
        assertThatThrownBy(call)
                .cause()
                .isInstanceOfSatisfying(
                        EmsException.class,
                        refusal -> assertThat(refusal.reason()).isEqualTo(reason));
    }
}
