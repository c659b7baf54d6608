package dev.ems.cli.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ems.cli.Ems;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What one JDK records, another replays. {@code .ci/run} finds the other one, and names it in EMS_SECOND_JAVA. */
@Tag("system")
@Timeout(300)
class CrossJdkTest {
    private static final String FIRST =
            Path.of(System.getProperty("java.home"), "bin", "java").toString();
    private static final String SECOND = System.getenv().getOrDefault("EMS_SECOND_JAVA", "");

    @TempDir
    Path folder;

    @BeforeEach
    void requireAnotherVersion() {
        assumeTrue(!SECOND.isEmpty(), "EMS_SECOND_JAVA names no second JDK; .ci/second-jdk prints one");
        assertThat(TestProcesses.run(SECOND, "-XshowSettings:properties", "-version"))
                .doesNotContain(
                        "java.specification.version = " + Runtime.version().feature());
    }

    @Test
    void eachReplaysWhatTheOtherHasRecorded() throws IOException {
        Path jar = folder.resolve("casino.jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
            out.putNextEntry(new JarEntry("META-INF/services/dev.ems.game.Game"));
            out.write(RandomnessGame.class.getName().getBytes(UTF_8));
        }
        Path recording = folder.resolve("casino.recording");
        for (boolean forwards : new boolean[] {true, false}) {
            run(forwards ? FIRST : SECOND, RandomnessGame.class, recording);
            assertThat(run(forwards ? SECOND : FIRST, Ems.class, "replay", recording, "--game", jar))
                    .containsPattern("of \\d{3} rounds");
        }
    }

    @Test
    void theOtherReplaysARecordingOfTheFirstRelease() {
        assertThat(run(SECOND, Ems.class, "replay", "src/test/resources/released/0.1.0/open.recording"))
                .containsPattern("of \\d\\d+ rounds");
    }

    private static String run(String java, Class<?> main, Object... arguments) {
        return TestProcesses.run(Stream.concat(
                        Stream.of(
                                java, "-XX:+UseSerialGC", "-cp", System.getProperty("java.class.path"), main.getName()),
                        Stream.of(arguments).map(String::valueOf))
                .toArray(String[]::new));
    }
}
