package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.allDirect;
import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.proto.Notice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** What an operator types is what happens. */
@org.junit.jupiter.api.Tag("system")
@Timeout(180)
class OperatorActionsTest {
    private static ClusterPlan plan;
    private static TestCluster testCluster;

    @BeforeAll
    static void start(@TempDir Path scratch) throws InterruptedException {
        plan = ClusterPlan.in(scratch.resolve("it's a \"${game:x}\" #1, 100% {(a\\b)}; $(c) *"))
                .withMirrors(2)
                .withWorld(world -> world.getLinksBuilder().setRetryUs(1_000_000));
        testCluster = new TestCluster(plan);
    }

    @AfterEach
    void leave() {
        testCluster.leaveAll();
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    private static String admin(int status, Object... arguments) {
        return TestCluster.ems(
                status,
                Stream.concat(Stream.of("admin", "--cluster", testCluster.cluster.clusterFile()), Stream.of(arguments))
                        .toList());
    }

    private static void restartCluster(ClusterPlan next) throws InterruptedException {
        testCluster.close();
        testCluster = new TestCluster(next);
    }

    @Test
    void relayOnlyEndsDirectLinksAtOnceAndHandsOutNoMoreAddresses() {
        var ann = testCluster.join("ann", 1, CheatHooks.HONEST);
        testCluster.join("bob", 2, CheatHooks.HONEST);
        eventually().until(() -> allDirect(ann, 1));
        assertThat(testCluster.admin("set", "vault", "relay-only=true").path("pending"))
                .isEmpty();
        eventually().until(() -> allDirect(ann, 0));
        AtomicInteger addresses = new AtomicInteger();
        var late = testCluster.join("late", 1, new CheatHooks() {
            @Override
            public void heard(Notice notice) {
                addresses.addAndGet(notice.getIntroduction().getEndpointsCount());
            }
        });
        eventually().until(() -> late.stats().relayedUpdates() > 60);
        assertThat(addresses).hasValue(0);
        testCluster.admin("set", "vault", "relay-only=off");
        eventually().until(() -> allDirect(late, 2));
    }

    @Test
    void aSettingThatMustWaitIsPendingUntilARestartWhichPlayersSurvive() {
        String code = testCluster
                .admin("create", "waits", "game=vault", "mirrors=2", "join-by-code=yes")
                .path("code")
                .asString();
        var ann = testCluster.join(
                testCluster.client.logInAsGuest("ann").join(),
                JoinOptions.defaults().withCode(code),
                CheatHooks.HONEST);
        ann.command(new ScoreGame.Earn(4)).join();
        assertThat(admin(0, "set", "waits", "min-round=0.1 s", "capacity=1,000"))
                .contains("100ms (pending; 50ms until a restart)", "ems admin restart waits");
        testCluster.admin("restart", "waits");
        eventually().until(() -> ann.stats().roundLength().toMillis() == 100);
        ann.command(new ScoreGame.Earn(1)).join();
        eventually()
                .until(() -> ann.view().self().avatar().score() == 5
                        && testCluster.admin("worlds", "waits").path("pending").isEmpty());
        assertThat(admin(0, "audit", "--action", "change", "--target", "waits"))
                .contains("min-round: 50ms -> 100ms")
                .doesNotContain("capacity", "restart world");
        assertThat(admin(0, "set", "waits", "bucket-delay=30")).contains("Warning: bucket-delay=30 has no unit");
    }

    @Test
    void anOperatorsChangeLastsUntilTheConfiguredValueItselfChanges() throws InterruptedException {
        testCluster.admin("set", "vault", "capacity=7", "grace=9s", "max-round=55ms");
        restartCluster(plan.withWorld(world -> world.setGraceUs(11_000_000).setMinRoundUs(60_000)));
        JsonNode world = testCluster.admin("worlds", "vault");
        assertThat(Stream.of("/settings/capacity", "/settings/grace", "/sources/grace", "/sources/size")
                        .map(path -> world.at(path).asString()))
                .containsExactly("7", "11s", "configuration", "default");
        assertThat(admin(0, "audit", "--operator", "(configuration)"))
                .contains("grace: 9s -> 11s", "max-round: 55ms -> 200ms");
        assertThat(world.at("/sources/capacity").asString()).startsWith("(admin token), 20");
    }

    @Test
    void aClosedWorldKeepsItsRecordingAndDoesNotStallTheNextStart(@TempDir Path scratch) throws InterruptedException {
        testCluster.admin("set", "vault", "record=1h");
        var ann = testCluster.join("closer", 1, CheatHooks.HONEST);
        eventually().until(() -> !testCluster.admin("recordings").isEmpty());
        long closed = testCluster.admin("worlds", "vault").path("id").asLong();
        testCluster.admin("drain", "referee-2");
        testCluster.admin("close", "vault");
        ann.ended().join();
        restartCluster(plan);
        assertThat(testCluster.admin("worlds", "vault").path("id").asLong()).isNotEqualTo(closed);
        assertThat(testCluster
                        .admin("recording", "vault", scratch.resolve("r"))
                        .path("bytes")
                        .asLong())
                .isGreaterThan(100);
        assertThat(admin(0, "player", "LOSE")).contains("the world has been closed");
    }

    @Test
    void aBanIsShortenedOnlyWhenAsked() {
        long id = testCluster.client.logInAsGuest("eve").join().id();
        testCluster.admin("ban", id, "--reason", "cheats");
        assertThat(admin(1, "ban", id, "--reason", "rude", "--for", "1h"))
                .contains("banned for good already", "--shorten");
        assertThat(testCluster.admin("players", id).at("/0/bannedUntil").isNull())
                .isTrue();
        testCluster.admin("ban", id, "--reason", "rude", "--for", "1h", "--shorten");
        testCluster.admin("ban", id, "--reason", "ruder", "--for", "2h");
        assertThat(admin(0, "audit", "--target", "account " + id))
                .contains("ban: for good -> until 20", "reason: rude -> ruder");
    }

    @Test
    void aDateAndMinutesBothHold() {
        long id = testCluster.client.logInAsGuest("payer").join().id();
        testCluster.admin("entitle", id, "--until", "2027-01-31");
        testCluster.admin("entitle", id, "--minutes", 5);
        JsonNode payer = testCluster.admin("players", id).get(0);
        assertThat(Stream.of("lastPaidDay", "paidUntil", "minutesLeft")
                        .map(field -> payer.path(field).asString()))
                .containsExactly("2027-01-31", "2027-02-01T00:00:00Z", "5");
        testCluster.admin("entitle", id);
        assertThat(testCluster.admin("players", id).at("/0/paidUntil").isNull()).isTrue();
    }

    @Test
    void aMistypedGameOrTokenNamesTheFix(@TempDir Path scratch) throws IOException {
        assertThat(admin(1, "create", "typo", "game=valut"))
                .contains("no referee has the game 'valut'; the games are arena", "vault");
        assertThat(admin(1, "set", "vault", "on-conviction=bann")).contains("is not one of record, kick, ban");
        assertThat(admin(1, "worlds", "--token-file", Files.writeString(scratch.resolve("t"), "stale")))
                .contains("--token-file", "ems admin login");
    }

    @Test
    void aWorldWhoseGameCannotTakeTurnsIsRefusedWithTheReason() {
        assertThat(admin(1, "create", "duel", "game=shooter", "exchange=lockstep"))
                .contains("shooter cannot run under lockstep: it rewinds");
    }

    @Test
    void drainingTheLastMirrorSaysWhoWouldBeDroppedAndAsks() {
        testCluster.join("stayer", 1, CheatHooks.HONEST);
        testCluster.admin("drain", "referee-2");
        // The count alone could still be that of an earlier test's player.
        eventually()
                .until(() -> testCluster
                        .http(testCluster.adminToken(), "GET", "/api/v1/mirrors/referee-1/drain", "")
                        .body()
                        .contains("stayer"));
        assertThat(admin(1, "drain", "referee-1")).contains("stayer", "dropped when it stops", "--yes");
        assertThat(testCluster
                        .http(testCluster.adminToken(), "PUT", "/api/v1/mirrors/referee-1/drain", "")
                        .statusCode())
                .isEqualTo(409);
        assertThat(testCluster.admin("mirrors").at("/0/drained").asBoolean()).isFalse();
        testCluster.admin("drain", "referee-1", "--yes");
        assertThat(testCluster.admin("mirrors").at("/0/drained").asBoolean()).isTrue();
        assertThat(admin(1, "restart", "vault")).contains("no mirror could start the world again");
        List.of("referee-1", "referee-2").forEach(mirror -> testCluster.admin("resume", mirror));
        eventually()
                .until(() ->
                        testCluster.admin("worlds", "vault").path("problem").isNull());
    }
}
