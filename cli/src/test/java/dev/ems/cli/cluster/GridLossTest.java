package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.platform.database.Standing;
import dev.ems.platform.database.Worlds;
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
        try (Table table =
                new Table(ClusterPlan.in(data).withMirrors(1).withReplicas(2).withProcesses(true))) {
            List<Account> accounts = Stream.generate(
                            () -> table.client.logInAsGuest("").join())
                    .limit(5)
                    .toList();
            var sessions = accounts.stream()
                    .map(account -> table.join(account, 1, Conduct.HONEST))
                    .toList();
            JdbcClient jdbc = table.cluster.database().jdbc();

            kill(table, "auth", "auth-2", "master-2");
            table.admin("ban", accounts.get(0).id(), "--reason", "rude");
            assertEnds(sessions.get(0), Reason.BANNED);

            kill(table, "master");
            new Standing(jdbc).ban(accounts.get(1).id(), "rude", null);
            new Standing(jdbc).entitle(accounts.get(2).id(), null, 0L);
            jdbc.sql("DELETE FROM accounts WHERE id = ?")
                    .param(accounts.get(3).id())
                    .update();
            assertEnds(sessions.get(1), Reason.BANNED);
            assertEnds(sessions.get(2), Reason.NOT_ENTITLED);
            assertEnds(sessions.get(3), Reason.ACCOUNT_DELETED);

            assertThat(sessions.get(4).ended()).isNotDone();
            Worlds worlds = new Worlds(jdbc);
            worlds.close(worlds.named("vault").id());
            assertEnds(sessions.get(4), Reason.WORLD_CLOSED);
        }
    }

    private static void kill(Table table, String... ids) {
        for (String id : ids) {
            ProcessHandle.of(table.cluster.pid(id)).orElseThrow().destroyForcibly();
        }
    }

    private static void assertEnds(Session<?, ?> session, Reason reason) {
        assertThat(session.ended()).succeedsWithin(Duration.ofSeconds(40)).matches(end -> end.reason() == reason);
    }
}
