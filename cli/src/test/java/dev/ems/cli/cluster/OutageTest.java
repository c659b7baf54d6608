package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.sim.internal.cheat.Inconsistency;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each service fails in turn, in its own process, while two players go on. {@code -Dems.outage=60} makes it a minute. */
@Tag("system")
@Timeout(400)
class OutageTest {
    private static final int OUTAGE_SECONDS = Integer.getInteger("ems.outage", 5);
    /** How long {@code ems dev} waits before it kills a service. */
    private static final long GRACE_MS = 20_000;

    private static Path data;
    private static TestCluster testCluster;

    private Session<ScoreGame.Keeper, ScoreGame.Pace> ann;
    private Session<ScoreGame.Keeper, ScoreGame.Pace> bob;

    @BeforeAll
    @Timeout(400)
    static void start(@TempDir Path folder) throws InterruptedException {
        data = folder;
        testCluster = new TestCluster(
                ClusterPlan.in(data).withMirrors(2).withReplicas(2).withProcesses(true));
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    @BeforeEach
    void join() {
        ann = joinOnceServed(guest("ann"), 1, CheatHooks.HONEST);
        bob = joinOnceServed(guest("bob"), 2, CheatHooks.HONEST);
    }

    @AfterEach
    void leave() throws IOException {
        List<Boolean> ended = List.of(ann.ended().isDone(), bob.ended().isDone());
        testCluster.leaveAll();
        restartTheDead();
        assertThat(ended).containsOnly(false);
    }

    private static Account guest(String name) {
        return eventually()
                .ignoreExceptionsMatching(
                        failure -> failure.getCause() instanceof EmsException refusal && refusal.isRetryable())
                .until(() -> testCluster.client.logInAsGuest(name).join(), Objects::nonNull);
    }

    private static Session<ScoreGame.Keeper, ScoreGame.Pace> joinOnceServed(
            Account account, int mirror, CheatHooks hooks) {
        return eventually()
                .ignoreExceptions()
                .pollInterval(Duration.ofMillis(300))
                .until(
                        () -> testCluster.join(account, mirror, hooks),
                        session -> session.stats().mirror().equals("referee-" + mirror));
    }

    private void playFor(int seconds) {
        long round = ann.stats().confirmedRound();
        int score = bob.view().self().avatar().score();
        bob.command(new ScoreGame.Earn(1)).join();
        eventually()
                .atMost(Duration.ofSeconds(60 + seconds))
                .until(() -> ann.stats().confirmedRound() > round + 20L * seconds);
        assertThat(ann.view().neighbours())
                .filteredOn(seen -> seen.name().equals("bob"))
                .map(seen -> seen.avatar().score())
                .containsExactly(score + 1);
    }

    private void assertSaveLandsAfter(Runnable outage, Callable<?> mending) throws Exception {
        Account account = guest("leaver");
        var leaver = joinOnceServed(account, 1, CheatHooks.HONEST);
        outage.run();
        long startedAtNs = System.nanoTime();
        try {
            leaver.close();
            assertThatThrownBy(testCluster.client.logInAsGuest("late")::join)
                    .cause()
                    .hasMessageContaining("auth service")
                    .matches(cause -> ((EmsException) cause).isRetryable());
            System.out.println("A login was refused after " + msSince(startedAtNs) + " ms");
            playFor(OUTAGE_SECONDS);
        } finally {
            mending.call();
        }
        long mendedNs = System.nanoTime();
        eventually()
                .until(() -> testCluster
                        .cluster
                        .database()
                        .jdbc()
                        .sql("SELECT 1 FROM avatars WHERE account = ?")
                        .param(account.id())
                        .query(Integer.class)
                        .optional()
                        .isPresent());
        System.out.println("The save had landed " + msSince(mendedNs) + " ms after the outage");
    }

    private static long msSince(long startedAtNs) {
        return (System.nanoTime() - startedAtNs) / 1_000_000;
    }

    private static void kill(String... ids) {
        List<ProcessHandle> doomed = Stream.of(ids)
                .map(id -> ProcessHandle.of(testCluster.cluster.pid(id)).orElseThrow())
                .toList();
        doomed.forEach(ProcessHandle::destroyForcibly);
        doomed.forEach(process -> process.onExit().join());
    }

    @Test
    void playGoesOnWithoutMasterAuthAndHazelcast() throws Exception {
        kill("master", "master-2");
        // The leaver logs in and joins with no master.
        assertSaveLandsAfter(() -> kill("auth", "auth-2"), OutageTest::restartTheDead);
    }

    @Test
    void playGoesOnWhilePostgresIsDead() throws Exception {
        ProcessHandle postgres = FailoverTest.postgresIn(data);
        assertSaveLandsAfter(
                () -> {
                    List<ProcessHandle> all = Stream.concat(Stream.of(postgres), postgres.descendants())
                            .toList();
                    all.forEach(ProcessHandle::destroyForcibly);
                    eventually().until(() -> all.stream().noneMatch(ProcessHandle::isAlive));
                },
                () -> {
                    testCluster.cluster.restartDatabase();
                    return null;
                });
    }

    @Test
    void playGoesOnWhilePostgresIsFrozen() throws Exception {
        ProcessHandle postgres = FailoverTest.postgresIn(data);
        Consumer<String> signal = name -> {
            TestProcesses.signal(name, postgres.pid());
            postgres.descendants()
                    .forEach(
                            child -> TestProcesses.run("sh", "-c", "kill -s " + name + " " + child.pid() + " || true"));
        };
        assertSaveLandsAfter(() -> signal.accept("STOP"), () -> {
            signal.accept("CONT");
            return null;
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-2"})
    void theOtherReplicasTakeOver(String suffix) {
        List<String> dead = List.of("auth" + suffix, "master" + suffix);
        kill("auth" + suffix, "master" + suffix);
        long startedAtNs = System.nanoTime();
        // The survivor may refuse a login, as retryable, while Hazelcast moves the dead members' counters.
        Account eve = guest("eve");
        long loggedInMs = msSince(startedAtNs);
        var cheater = joinOnceServed(eve, 1, new Inconsistency(Inconsistency.Target.ONE_PEER_ALWAYS));
        assertThat(cheater.ended().join().reason()).isEqualTo(Reason.CONVICTED);
        System.out.println("Without " + dead + ", a login took " + loggedInMs + " ms and a conviction "
                + msSince(startedAtNs) + " ms");
    }

    @Test
    void aFrozenRefereeIsLeftOutAndRejoinsWhenItWakes() {
        TestProcesses.signal("STOP", testCluster.cluster.pid("referee-2"));
        try {
            playFor(OUTAGE_SECONDS);
        } finally {
            TestProcesses.signal("CONT", testCluster.cluster.pid("referee-2"));
        }
        assertThat(bob.stats().mirror()).isEqualTo("referee-1");
        eventually()
                .until(() ->
                        testCluster.cluster.refereeMeter("ems.world.members").equals(List.of(2.0, 2.0)));
    }

    @Test
    void aRefereeDrainsOnSigterm() throws IOException {
        ProcessHandle referee =
                ProcessHandle.of(testCluster.cluster.pid("referee-2")).orElseThrow();
        URI readiness = URI.create(testCluster.cluster.http("referee-2") + "/actuator/health/readiness");
        eventually().until(() -> statusOf(readiness) == 200);
        AtomicBoolean signalled = new AtomicBoolean();
        CompletableFuture<Integer> statusAtMove = new CompletableFuture<>();
        joinOnceServed(guest("mover"), 2, new OutputInterceptor() {
            @Override
            public void hangUp(int stream) {
                if (signalled.get()) {
                    statusAtMove.complete(statusOf(readiness));
                }
                super.hangUp(stream);
            }
        });

        long startedAtNs = System.nanoTime();
        signalled.set(true);
        referee.destroy();
        assertThat(statusAtMove.join())
                .as("readiness when its players are sent away")
                .isNotEqualTo(200);
        eventually().until(() -> bob.stats().mirror().equals("referee-1"));
        long movedMs = msSince(startedAtNs);
        referee.onExit().join();
        System.out.println("After SIGTERM, readiness was " + statusAtMove.join() + ", players had moved in " + movedMs
                + " ms, and the referee exited in " + msSince(startedAtNs) + " ms");
        assertThat(msSince(startedAtNs)).isLessThan(GRACE_MS);
        playFor(1);
        assertThat(bob.stats().mirror()).isEqualTo("referee-1");
        assertThat(Files.readString(testCluster.cluster.logs().resolve("referee-2.log")))
                .contains("has left the world vault")
                .doesNotContain("did not drain");
    }

    /** The HTTP status, or 0 once the port has closed. */
    private static int statusOf(URI page) {
        try {
            return ((HttpURLConnection) page.toURL().openConnection(Proxy.NO_PROXY)).getResponseCode();
        } catch (IOException closed) {
            return 0;
        }
    }

    private static Object restartTheDead() throws IOException {
        for (String id : List.of("auth", "auth-2", "master", "master-2", "referee-2")) {
            if (ProcessHandle.of(testCluster.cluster.pid(id)).isEmpty()) {
                testCluster.cluster.restart(id);
            }
        }
        eventually().atMost(Duration.ofMinutes(3)).until(testCluster.cluster::isWhole);
        return null;
    }
}
