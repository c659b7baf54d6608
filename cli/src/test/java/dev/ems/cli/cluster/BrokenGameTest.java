package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.Worlds;
import dev.ems.protocol.internal.Settings;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A game that throws or hangs stops its own world, and no other. */
@Timeout(120)
class BrokenGameTest {
    @Test
    void thePlayersOfABrokenWorldGetAReasonAndOtherWorldsGoOn(@TempDir Path data) throws InterruptedException {
        try (Table table = new Table(ClusterPlan.in(data).withMirrors(1))) {
            var bystander = table.join("bystander", 1, Conduct.HONEST);
            Worlds worlds = new Worlds(table.cluster.database().jdbc());
            Map.of("throws", Vault.THROW, "hangs", Vault.HANG).forEach((name, points) -> {
                worlds.create(WorldPlan.of(name, Settings.defaults("vault").build(), 1), 0);
                Account account = table.client.logInAsGuest(name).join();
                var session = table.client
                        .join(account, new Vault(), JoinOptions.defaults().withWorld(name))
                        .join();
                session.command(new Vault.Earn(points));
                assertThat(session.ended().join())
                        .hasMessageContaining(name.equals("hangs") ? "does not return" : "IllegalStateException")
                        .matches(end -> end.reason() == Reason.GAME_FAILED);
            });
            bystander.command(new Vault.Earn(1)).join();
            assertThat(table.cluster.logs().resolve("cluster.log")).content().contains("Vault.resolve");
        }
    }
}
