package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.referee.engine.world.Snapshots;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What release 0.1.0 stored must open in every later one. Never change these files: add a folder for a new format. */
@Timeout(120)
class ReleasedFormatsTest {
    private static final Path RELEASE = Path.of("src/test/resources/released/0.1.0");

    @ParameterizedTest
    @ValueSource(strings = {"updates.evidence", "slips.evidence"})
    void evidenceStillConvicts(String file) {
        assertThat(Table.ems("verify", RELEASE.resolve(file), "--trust", RELEASE.resolve("ticket.pub")))
                .startsWith("Proven: eve");
    }

    @ParameterizedTest
    @ValueSource(strings = {"open.recording", "lockstep.recording"})
    void aRecordingStillReplays(String file) {
        assertThat(Table.ems("replay", RELEASE.resolve(file))).containsPattern("of \\d\\d+ rounds");
    }

    @Test
    void aCheckpointStillHoldsItsPlayers() throws IOException {
        var state = new Snapshots<>(new Rules<>(new Vault()))
                .restore(Snapshot.parseFrom(Files.readAllBytes(RELEASE.resolve("world.checkpoint"))));
        assertThat(state.players())
                .map(player ->
                        player.identity().getName() + " " + player.avatar().score())
                .containsExactly("bob 5");
    }

    @Test
    void aClusterStartsOnTheDatabaseWithAllThatItHeld(@TempDir Path data) throws Exception {
        try (EmbeddedDatabase postgres =
                EmbeddedDatabase.start(data.resolve("postgres"), data.resolve("postgres.log"))) {
            postgres.database()
                    .jdbc()
                    .sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
                    .update();
            try (var connection = DriverManager.getConnection(
                            postgres.database().url(),
                            postgres.database().username(),
                            postgres.database().password());
                    var statement = connection.createStatement()) {
                statement.execute(Files.readString(RELEASE.resolve("database.sql")));
            }
        }
        try (Table table = new Table(ClusterPlan.in(data).withMirrors(1))) {
            // Ann had left and was saved. Bob was still playing, and is only in the checkpoint.
            Map.of("ann", 7, "bob", 5)
                    .forEach((name, score) -> assertThat(table.join(
                                            table.client
                                                    .logIn(name, "a password")
                                                    .join(),
                                            JoinOptions.defaults().withWorld("vault"),
                                            Conduct.HONEST)
                                    .view()
                                    .self()
                                    .avatar()
                                    .score())
                            .isEqualTo(score));
            assertThat(table.admin("verdicts").findValuesAsString("name")).containsExactly("eve", "eve");
            assertThat(table.admin("players", "eve").findValuesAsString("banReason"))
                    .contains("cheating");
            assertThat(table.admin("operators").toString()).contains("val");
        }
    }
}
