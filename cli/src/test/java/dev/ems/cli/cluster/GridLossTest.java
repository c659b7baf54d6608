package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.database.WorldStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.simple.JdbcClient;

/** What the database says of a player holds, whatever becomes of Hazelcast. */
@Tag("system")
@Timeout(400)
class GridLossTest {
    @Test
    void removalsReachTheRefereeAsTheMembersDie(@TempDir Path data) throws InterruptedException {
        try (TestCluster testCluster = new TestCluster(
                ClusterPlan.in(data).withMirrors(1).withReplicas(2).withProcesses(true))) {
            List<Account> accounts = Stream.generate(
                            () -> testCluster.client.logInAsGuest("").join())
                    .limit(5)
                    .toList();
            var sessions = accounts.stream()
                    .map(account -> testCluster.join(account, 1, CheatHooks.HONEST))
                    .toList();
            JdbcClient jdbc = testCluster.cluster.database().jdbc();

            kill(testCluster, "auth", "auth-2", "master-2");
            testCluster.admin("ban", accounts.get(0).id(), "--reason", "rude");
            assertEnds(sessions.get(0), Reason.BANNED);

            kill(testCluster, "master");
            new AccountStanding(jdbc).ban(accounts.get(1).id(), "rude", null);
            new AccountStanding(jdbc).entitle(accounts.get(2).id(), null, 0L);
            jdbc.sql("DELETE FROM accounts WHERE id = ?")
                    .param(accounts.get(3).id())
                    .update();
            assertEnds(sessions.get(1), Reason.BANNED);
            assertEnds(sessions.get(2), Reason.NOT_ENTITLED);
            assertEnds(sessions.get(3), Reason.ACCOUNT_DELETED);

            assertThat(sessions.get(4).ended()).isNotDone();
            WorldStore worlds = new WorldStore(jdbc);
            worlds.close(worlds.named("vault").id());
            assertEnds(sessions.get(4), Reason.WORLD_CLOSED);
        }
    }

    private static void kill(TestCluster testCluster, String... ids) {
        for (String id : ids) {
            ProcessHandle.of(testCluster.cluster.pid(id)).orElseThrow().destroyForcibly();
        }
    }

    private static void assertEnds(Session<?, ?> session, Reason reason) {
        assertThat(session.ended()).succeedsWithin(Duration.ofSeconds(40)).matches(end -> end.reason() == reason);
    }
}
