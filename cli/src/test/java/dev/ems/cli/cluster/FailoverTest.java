package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.ems.cli.Ems;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.cli.dev.LocalCluster;
import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.net.NetworkClient;
import dev.ems.examples.arena.Arena;
import dev.ems.master.verdict.StoredVerdict;
import dev.ems.master.verdict.VerdictStore;
import dev.ems.platform.database.Database;
import dev.ems.sim.internal.cheat.Inconsistency;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Referees die under a crowd, and then everything does. */
@Tag("system")
@Timeout(400)
class FailoverTest {
    private static final int LINES = 100;

    @TempDir
    Path data;

    @Test
    void aMatchOfSixtyOutlivesItsReferee() throws Exception {
        try (LocalCluster cluster = LocalCluster.start(ClusterPlan.in(data).withProcesses(true), progress -> {});
                TestProcesses machine = new TestProcesses();
                EmsClient client = EmsClient.connect(cluster.clusterFile())) {
            var speaker = client.join(
                            client.logInAsGuest("speaker").join(),
                            new Arena(),
                            JoinOptions.defaults().withMirror("referee-1"))
                    .join();
            Path output = data.resolve("bots.out");
            Process bots = machine.java(
                    List.of(),
                    output,
                    Ems.class,
                    "bots",
                    "--cluster",
                    cluster.clusterFile(),
                    "--players",
                    60,
                    "--duration",
                    "20s",
                    "--report",
                    data.resolve("r.json"));
            eventually()
                    .atMost(Duration.ofMinutes(2))
                    .until(() -> Files.readString(output).contains(" 5 s |"));

            assertThat(cluster.refereeMeter("ems.world.local.players").get(0))
                    .as("players of the referee to be killed")
                    .isGreaterThan(1);
            List<CompletableFuture<Void>> said = new ArrayList<>();
            for (int line = 0; line < LINES; line++) {
                said.add(speaker.command(new Arena.Say("line " + line)));
                if (line == LINES / 2) {
                    TestProcesses.signal("KILL", cluster.pid("referee-1"));
                }
                Thread.sleep(10);
            }
            said.forEach(CompletableFuture::join);

            assertThat(bots.waitFor()).isZero();
            JsonObject report = JsonParser.parseString(Files.readString(data.resolve("r.json")))
                    .getAsJsonObject();
            System.out.println("After kill -9 of a referee: " + report);
            assertThat(report.get("players").getAsInt()).isEqualTo(60);
            assertThat(report.get("sessions_lost").getAsInt()).isZero();
            assertThat(report.get("longest_gap_ms").getAsInt()).isLessThanOrEqualTo(3000);
            assertThat(speaker.events())
                    .filteredOn(event ->
                            event instanceof Arena.Said heard && heard.name().equals("speaker"))
                    .isEqualTo(IntStream.range(0, LINES)
                            .mapToObj(line -> new Arena.Said("speaker", "line " + line))
                            .toList());
            assertThat(cluster.stateMismatches()).isZero();
        }
    }

    @Test
    void afterEveryProcessIsKilledTheWorldResumesWholeAndNothingIsOrphaned() throws Exception {

        try (TestProcesses machine = new TestProcesses()) {
            Process dev = machine.dev(List.of(), data, "--processes", "--mirrors", 2);
            try (NetworkClient client = (NetworkClient) EmsClient.connect(data.resolve("cluster.json"))) {
                var ann = client.join(client.register("ann", "a password").join(), new ScoreGame())
                        .join();
                var bob = client.join(client.register("bob", "a password").join(), new ScoreGame())
                        .join();
                bob.command(new ScoreGame.Earn(7)).join();
                bob.close();
                var cat = client.join(client.register("cat", "a password").join(), new ScoreGame())
                        .join();
                client.join(
                                client.logInAsGuest("eve").join(),
                                new ScoreGame(),
                                JoinOptions.defaults(),
                                new Inconsistency(Inconsistency.Target.ONE_PEER_ALWAYS))
                        .join()
                        .ended()
                        .join();
                List<ProcessHandle> all = processesOf(dev);
                ann.command(new ScoreGame.Earn(3)).join();
                cat.storedCommand(new ScoreGame.Earn(9)).join();
                all.forEach(ProcessHandle::destroyForcibly);
                eventually().until(() -> all.stream().noneMatch(ProcessHandle::isAlive));
            }

            Files.delete(data.resolve("cluster.json"));
            dev = machine.dev(List.of(), data, "--processes", "--mirrors", 1);
            try (EmsClient client = EmsClient.connect(data.resolve("cluster.json"))) {
                assertThat(scoreOf("ann", client)).isEqualTo(3);

                assertThat(scoreOf("bob", client)).isEqualTo(7);
                assertThat(scoreOf("cat", client))
                        .as("what was stored just before the end")
                        .isEqualTo(9);
            }
            assertThat(new VerdictStore(databaseIn(data).jdbc()).after(0))
                    .extracting(StoredVerdict::name)
                    .containsExactly("eve");

            List<ProcessHandle> restarted = processesOf(dev);
            dev.destroyForcibly();
            eventually().until(() -> restarted.stream().noneMatch(ProcessHandle::isAlive));
        }
    }

    private static int scoreOf(String name, EmsClient client) {
        return client.join(client.logIn(name, "a password").join(), new ScoreGame())
                .join()
                .view()
                .self()
                .avatar()
                .score();
    }

    /** PostgreSQL comes first, so that it dies before its watchdog can stop it cleanly. */
    private List<ProcessHandle> processesOf(Process dev) throws IOException {
        ProcessHandle postgres = postgresIn(data);
        return Stream.of(Stream.of(postgres), postgres.descendants(), dev.descendants(), Stream.of(dev.toHandle()))
                .flatMap(Function.identity())
                .toList();
    }

    private static Database databaseIn(Path data) throws IOException {
        String port =
                Files.readAllLines(data.resolve("postgres/data/postmaster.pid")).get(3);
        return new Database(
                "jdbc:postgresql://127.0.0.1:" + port + "/postgres",
                "ems",
                Files.readString(data.resolve("postgres/password")).strip());
    }

    static ProcessHandle postgresIn(Path data) throws IOException {
        return ProcessHandle.of(Long.parseLong(Files.readAllLines(data.resolve("postgres/data/postmaster.pid"))
                        .get(0)))
                .orElseThrow();
    }
}
