package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The real 0.1.0, built from the git history: its client, its data folder and a game compiled against it. */
@Tag("system")
@Timeout(900)
class ReleasedProgramsTest {
    private static final String COMMIT = "51a044c";
    private static final Path SOURCES = Path.of("src/test/resources/released/0.1.0/game");
    private static final String TODAY = System.getProperty("java.class.path");

    @TempDir
    Path folder;

    @Test
    void aReleasedClientPlaysBesideTodaysInAReleasedFolderWithAReleasedGame() throws Exception {
        assumeTrue(
                new ProcessBuilder("git", "cat-file", "-e", COMMIT).start().waitFor() == 0,
                "the checkout lacks the history that holds 0.1.0");
        List<String> printed =
                TestProcesses.run("../.ci/released-jars", COMMIT).lines().toList();
        String released = printed.get(printed.size() - 1) + "/*";
        compileGame(released);
        Path recording = folder.resolve("market.recording");

        try (TestProcesses machine = new TestProcesses()) {
            startCluster(machine, released);
            Process ann = shop(machine, released, "register", "ann", 7, "leave");
            Process bob = shop(machine, released, "register", "bob", 5, "leave");
            assertThat(output(ann, "ann")).contains("joined with 0 coins", "ended as LEFT");
            assertThat(output(bob, "bob")).contains("joined with 0 coins", "ended as LEFT");
            TestProcesses.run(java(
                            released,
                            "dev.ems.cli.Ems",
                            "admin",
                            "--cluster",
                            clusterFile(),
                            "recording",
                            "market",
                            recording)
                    .toArray(String[]::new));
        }
        assertThat(TestCluster.ems("replay", recording, "--game", jar())).containsPattern("of \\d\\d+ rounds");

        try (TestProcesses machine = new TestProcesses()) {
            startCluster(machine, TODAY);
            Process ann = shop(machine, released, "log-in", "ann", 1, "break");
            Process bob = shop(machine, TODAY, "log-in", "bob", 2, "break");
            String[] forBoth = {
                "Earned[name=everyone, coins=12]",
                "Earned[name=ann, coins=1]",
                "Earned[name=bob, coins=2]",
                "Receipts[count=2]",
                "failed"
            };
            assertThat(output(ann, "ann")).contains(forBoth).contains("joined with 7 coins", "ended as GAME_FAILED");
            assertThat(output(bob, "bob")).contains(forBoth).contains("joined with 5 coins", "ended as LEFT");
        }
    }

    private void compileGame(String classPath) throws IOException {
        Path classes = folder.resolve("classes");
        Files.writeString(
                Files.createDirectories(classes.resolve("META-INF/services")).resolve("dev.ems.game.Game"), "Market");
        TestProcesses.run(
                tool("javac"),
                "-proc:none",
                "-cp",
                classPath,
                "-d",
                classes.toString(),
                SOURCES.resolve("Market.java").toString(),
                SOURCES.resolve("Shopper.java").toString());
        TestProcesses.run(tool("jar"), "--create", "--file", jar().toString(), "-C", classes.toString(), ".");
    }

    private void startCluster(TestProcesses machine, String classPath) throws IOException {
        Path log = folder.resolve("dev.out");
        Process dev = machine.start(
                java(
                        classPath,
                        "dev.ems.cli.Ems",
                        "dev",
                        "--data",
                        folder.resolve("data"),
                        "--game",
                        jar(),
                        "--mirrors=2",
                        "--round=50ms",
                        "--record=1h"),
                log);
        TestCluster.eventually()
                .atMost(Duration.ofMinutes(3))
                .until(() -> !dev.isAlive() || Files.readString(log).contains("Ready."));
        assertThat(dev.isAlive()).as(Files.readString(log)).isTrue();
    }

    private Process shop(TestProcesses machine, String classPath, String entry, String name, int coins, String end)
            throws IOException {
        return machine.start(
                java(classPath + File.pathSeparator + jar(), "Shopper", clusterFile(), entry, name, coins, end),
                folder.resolve(name + ".out"));
    }

    private String output(Process shopper, String name) throws Exception {
        boolean ended = shopper.waitFor(3, TimeUnit.MINUTES);
        String output = Files.readString(folder.resolve(name + ".out"));
        assertThat(ended && shopper.exitValue() == 0).as(output).isTrue();
        return output;
    }

    private static List<String> java(String classPath, Object... arguments) {
        return Stream.concat(
                        Stream.of(tool("java"), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", classPath),
                        Stream.of(arguments).map(String::valueOf))
                .toList();
    }

    private static String tool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    private Path jar() {
        return folder.resolve("market.jar");
    }

    private Path clusterFile() {
        return folder.resolve("data/cluster.json");
    }
}
