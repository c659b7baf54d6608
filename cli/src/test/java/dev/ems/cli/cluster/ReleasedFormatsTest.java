package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.referee.engine.world.SnapshotCodec;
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
        assertThat(TestCluster.ems("verify", RELEASE.resolve(file), "--trust", RELEASE.resolve("ticket.pub")))
                .startsWith("Proven: eve");
    }

    @ParameterizedTest
    @ValueSource(strings = {"open.recording", "lockstep.recording"})
    void aRecordingStillReplays(String file) {
        assertThat(TestCluster.ems("replay", RELEASE.resolve(file))).containsPattern("of \\d\\d+ rounds");
    }

    @Test
    void aCheckpointStillHoldsItsPlayers() throws IOException {
        var state = new SnapshotCodec<>(new GameRules<>(new ScoreGame()))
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
        try (TestCluster testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(1))) {
            // Ann had left and was saved. Bob was still playing, and is only in the checkpoint.
            Map.of("ann", 7, "bob", 5)
                    .forEach((name, score) -> assertThat(testCluster
                                    .join(
                                            testCluster
                                                    .client
                                                    .logIn(name, "a password")
                                                    .join(),
                                            JoinOptions.defaults().withWorld("vault"),
                                            CheatHooks.HONEST)
                                    .view()
                                    .self()
                                    .avatar()
                                    .score())
                            .isEqualTo(score));
            assertThat(testCluster.admin("verdicts").findValuesAsString("name")).containsExactly("eve", "eve");
            assertThat(testCluster.admin("players", "eve").findValuesAsString("banReason"))
                    .contains("cheating");
            assertThat(testCluster.admin("operators").toString()).contains("val");
        }
    }
}
