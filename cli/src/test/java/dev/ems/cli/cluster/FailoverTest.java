package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.Table.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.ems.cli.Ems;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.cli.dev.LocalCluster;
import dev.ems.client.EmsClient;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.client.internal.net.NetworkClient;
import dev.ems.examples.arena.Arena;
import dev.ems.master.verdict.StoredVerdict;
import dev.ems.master.verdict.Verdicts;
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
                Machine machine = new Machine();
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

            List<CompletableFuture<Void>> said = new ArrayList<>();
            for (int line = 0; line < LINES; line++) {
                said.add(speaker.command(new Arena.Say("line " + line)));
                if (line == LINES / 2) {
                    Machine.signal("KILL", cluster.pid("referee-1"));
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
    void afterEveryProcessIsKilledAccountsAvatarsAndVerdictsAreWhole() throws Exception {
        try (Machine machine = new Machine()) {
            Process dev = machine.dev(List.of(), data, "--mirrors", 2);
            try (NetworkClient client = (NetworkClient) EmsClient.connect(data.resolve("cluster.json"))) {
                var ann = client.join(client.register("ann", "a password").join(), new Vault())
                        .join();
                ann.command(new Vault.Earn(7)).join();
                client.join(
                                client.logInAsGuest("eve").join(),
                                new Vault(),
                                JoinOptions.defaults(),
                                new Inconsistency(Inconsistency.Target.ONE_PEER_ALWAYS))
                        .join()
                        .ended()
                        .join();
                long round = ann.stats().confirmedRound();
                eventually().until(() -> ann.stats().confirmedRound() > round + 5000 / 50);

                ProcessHandle postgres = postgresIn(data);
                List<ProcessHandle> all = Stream.of(
                                dev.descendants(), postgres.descendants(), Stream.of(dev.toHandle(), postgres))
                        .flatMap(Function.identity())
                        .toList();
                all.forEach(ProcessHandle::destroyForcibly);
                eventually().until(() -> all.stream().noneMatch(ProcessHandle::isAlive));
            }
        }
        ProcessHandle restarted;
        try (Table table = new Table(ClusterPlan.in(data).withMirrors(1))) {
            restarted = postgresIn(data);
            assertThat(table.join(table.client.logIn("ann", "a password").join(), 1, Conduct.HONEST)
                            .view()
                            .self()
                            .avatar()
                            .score())
                    .isEqualTo(7);
            assertThat(new Verdicts(table.cluster.database().jdbc()).after(0))
                    .extracting(StoredVerdict::name)
                    .containsExactly("eve");
        }
        eventually().until(() -> !restarted.isAlive());
    }

    static ProcessHandle postgresIn(Path data) throws IOException {
        return ProcessHandle.of(Long.parseLong(Files.readAllLines(data.resolve("postgres/data/postmaster.pid"))
                        .get(0)))
                .orElseThrow();
    }
}
