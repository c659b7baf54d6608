package dev.ems.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.ems.game.Arrival;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SimTest {
    private static final String ROUGH =
            "--players 12 --world-size 150 --workload arena --duration 8s --peer-loss 0.2 --mirror-loss 0.1 --jitter 30ms --drift 200 --duplicate 0.05 --reorder 0.05 --blocked 0.1 --burst 2";

    @TempDir
    Path folder;

    private final StringWriter said = new StringWriter();

    private int run(String call) {
        return Ems.commandLine()
                .setOut(new PrintWriter(said, true))
                .setErr(new PrintWriter(said, true))
                .execute(call.replace("DIR", folder.toString()).split(" "));
    }

    private String reportOf(String flags) throws IOException {
        assertThat(run("sim " + flags + " --report DIR/r.json"))
                .as(said::toString)
                .isZero();
        return Files.readString(folder.resolve("r.json"));
    }

    private JsonObject jsonOf(String flags) throws IOException {
        return JsonParser.parseString(reportOf(flags)).getAsJsonObject();
    }

    @Test
    void theSameSeedGivesTheSameBytesAndAnotherDoesNot() throws IOException {
        String report = reportOf(ROUGH + " --seed 5");
        assertThat(reportOf(ROUGH + " --seed 5")).isEqualTo(report);
        assertThat(reportOf(ROUGH + " --seed 6").replace("\"seed\": 6", "\"seed\": 5"))
                .isNotEqualTo(report);
    }

    @ParameterizedTest
    @CsvSource({"ems, 200, 201", "racs, 200, 201", "cs, 400, 415", "ms, 450, 465"})
    void eachArchitectureHasTheDelayOfItsPath(String architecture, double least, double most) throws IOException {
        JsonObject report = jsonOf(
                "--architecture " + architecture
                        + " --players 12 --mirrors 4 --world-size 100 --duration 3s --peer-delay 200ms --mirror-delay 200ms --link-delay 50ms");
        assertThat(report.getAsJsonObject("delay_ms").get("p50").getAsDouble()).isBetween(least, most);
    }

    @Test
    void aTopologyGivesEachCityItsNearestMirrorAndItsDelay() throws IOException {
        Files.writeString(folder.resolve("t.csv"), ",Oslo,Bergen,Lima\nOslo,,10,200\nBergen,,,220\nLima,,,\n");
        JsonObject report =
                jsonOf("--topology DIR/t.csv --mirror-sites oslo,LIMA --players 6 --world-size 20 --duration 3s");
        assertThat(report.getAsJsonArray("cities"))
                .map(city -> Stream.of("city", "mirror", "referee_round_trip_ms")
                        .map(key -> city.getAsJsonObject().get(key).getAsString())
                        .toList())
                .containsExactly(
                        List.of("Oslo", "Oslo", "10.0"),
                        List.of("Bergen", "Oslo", "20.0"),
                        List.of("Lima", "Lima", "10.0"));
    }

    @Test
    void aFailurePrintsTheCallThatRepeatsIt() throws IOException {
        Path jar = folder.resolve("game.jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
            out.putNextEntry(new JarEntry("META-INF/services/dev.ems.game.Game"));
            out.write(Fickle.class.getName().getBytes(UTF_8));
        }
        assertThat(run("sim --players 2 --game DIR/game.jar")).isEqualTo(1);
        assertThat(said.toString())
                .hasLineCount(1)
                .contains("Agreement is broken", "To repeat it: ems sim --players 2 --game " + jar + " --seed 1");
    }

    /** Spawns differently on each mirror. */
    public static final class Fickle extends ScriptedGame {
        private int spawns;

        @Override
        public Walker spawn(Arrival<Walker> arrival) {
            return new Walker(0, spawns++);
        }
    }

    @Test
    void thePaperIsWrittenAsTablesAndCharts() throws IOException {
        assertThat(run("sim paper --only ems --out DIR/paper --players 4 --duration 1s"))
                .as(said::toString)
                .isZero();
        assertThat(Files.readAllLines(folder.resolve("paper/simulation-1.csv"))).hasSize(27);
        assertThat(ImageIO.read(folder.resolve("paper/simulation-1-delay.png").toFile())
                        .getWidth())
                .isEqualTo(720);
    }
}
