package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.Table.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.sim.internal.cheat.Inconsistency;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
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
    private static Path data;
    private static Table table;

    private Session<Vault.Keeper, Vault.Pace> ann;
    private Session<Vault.Keeper, Vault.Pace> bob;

    @BeforeAll
    @Timeout(400)
    static void start(@TempDir Path folder) throws InterruptedException {
        data = folder;
        table = new Table(ClusterPlan.in(data).withMirrors(2).withReplicas(2).withProcesses(true));
    }

    @AfterAll
    static void stop() {
        table.close();
    }

    @BeforeEach
    void join() {
        ann = joinOnceServed(guest("ann"), 1, Conduct.HONEST);
        bob = joinOnceServed(guest("bob"), 2, Conduct.HONEST);
    }

    @AfterEach
    void leave() {
        assertThat(List.of(ann.ended(), bob.ended())).noneMatch(CompletableFuture::isDone);
        table.leaveAll();
    }

    private static Account guest(String name) {
        return eventually()
                .ignoreExceptions()
                .until(() -> table.client.logInAsGuest(name).join(), Objects::nonNull);
    }

    private static Session<Vault.Keeper, Vault.Pace> joinOnceServed(Account account, int mirror, Conduct conduct) {
        return eventually()
                .ignoreExceptions()
                .pollInterval(Duration.ofMillis(300))
                .until(
                        () -> table.join(account, mirror, conduct),
                        session -> session.stats().mirror().equals("referee-" + mirror));
    }

    private void playFor(int seconds) {
        long round = ann.stats().confirmedRound();
        int score = bob.view().self().avatar().score();
        bob.command(new Vault.Earn(1)).join();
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
        var leaver = joinOnceServed(account, 1, Conduct.HONEST);
        outage.run();
        try {
            leaver.close();
            assertThatThrownBy(table.client.logInAsGuest("late")::join)
                    .cause()
                    .hasMessageContaining("auth service")
                    .matches(cause -> ((EmsException) cause).isRetryable());
            playFor(OUTAGE_SECONDS);
        } finally {
            mending.call();
        }
        eventually()
                .until(() -> table.cluster
                        .database()
                        .jdbc()
                        .sql("SELECT 1 FROM avatars WHERE account = ?")
                        .param(account.id())
                        .query(Integer.class)
                        .optional()
                        .isPresent());
    }

    @Test
    void playGoesOnWithoutMasterAuthAndHazelcast() throws Exception {
        List<String> members = List.of("auth", "auth-2", "master", "master-2");
        assertSaveLandsAfter(
                () -> members.forEach(id -> Machine.signal("KILL", table.cluster.pid(id))), () -> restart(members));
    }

    @Test
    void playGoesOnWithoutPostgres() throws Exception {
        ProcessHandle postgres = FailoverTest.postgresIn(data);
        Consumer<String> signal = name -> {
            Machine.signal(name, postgres.pid());
            postgres.descendants()
                    .forEach(child -> Machine.run("sh", "-c", "kill -s " + name + " " + child.pid() + " || true"));
        };
        assertSaveLandsAfter(() -> signal.accept("STOP"), () -> {
            signal.accept("CONT");
            return null;
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-2"})
    void theOtherReplicasTakeOver(String suffix) throws IOException {
        List<String> dead = List.of("auth" + suffix, "master" + suffix);
        dead.forEach(id -> Machine.signal("KILL", table.cluster.pid(id)));
        var cheater = joinOnceServed(guest("eve"), 1, new Inconsistency(Inconsistency.Target.ONE_PEER_ALWAYS));
        assertThat(cheater.ended().join().reason()).isEqualTo(Reason.CONVICTED);
        restart(dead);
    }

    @Test
    void aFrozenRefereeIsLeftOutAndRejoinsWhenItWakes() {
        Machine.signal("STOP", table.cluster.pid("referee-2"));
        try {
            playFor(OUTAGE_SECONDS);
        } finally {
            Machine.signal("CONT", table.cluster.pid("referee-2"));
        }
        assertThat(bob.stats().mirror()).isEqualTo("referee-1");
        eventually().until(() -> table.cluster.refereeMeter("ems.world.members").equals(List.of(2.0, 2.0)));
    }

    @Test
    void aRefereeDrainsOnSigterm() throws IOException {
        ProcessHandle referee = ProcessHandle.of(table.cluster.pid("referee-2")).orElseThrow();
        long startNs = System.nanoTime();
        referee.destroy();
        referee.onExit().join();
        System.out.println("A referee exited " + (System.nanoTime() - startNs) / 1_000_000 + " ms after SIGTERM");
        playFor(1);
        assertThat(bob.stats().mirror()).isEqualTo("referee-1");
        assertThat(Files.readString(table.cluster.logs().resolve("referee-2.log")))
                .contains("has left the world vault")
                .doesNotContain("did not drain");
        restart(List.of("referee-2"));
    }

    private static Object restart(List<String> ids) throws IOException {
        for (String id : ids) {
            table.cluster.restart(id);
        }
        eventually().atMost(Duration.ofMinutes(3)).until(table.cluster::isWhole);
        return null;
    }
}
