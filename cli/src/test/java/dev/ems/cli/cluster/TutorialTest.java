package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ems.referee.games.GameLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Follows {@code docs/tutorial.md} with the archive's own launcher. */
@Tag("system")
@Timeout(600)
class TutorialTest {
    /** A line that names a file, and then a block with all of that file. */
    private static final Pattern LISTING = Pattern.compile("`(src/\\S+\\.java)`:\n\n```java\n(.*?)```", Pattern.DOTALL);

    @TempDir
    Path folder;

    @Test
    void aNewProjectBuildsAndPlaysAndSoDoesTheTutorialsGame() throws Exception {
        String ems = BuiltArchive.unpack(folder).toString();
        Path project = folder.resolve("my work/tag");
        TestProcesses.run(ems, "new", project.toString());
        Path code = project.resolve("src/main/java/taggame");
        assertThat(Files.readAllLines(code.resolve("Rules.java")).size()
                        + Files.readAllLines(code.resolve("Client.java")).size())
                .isLessThanOrEqualTo(50);
        assertThat(buildAndPlay(ems, project)).contains("sees [Seen[");

        List<MatchResult> listings = LISTING.matcher(Files.readString(Path.of("../docs/tutorial.md")))
                .results()
                .toList();
        assertThat(listings).hasSize(3);
        for (MatchResult listing : listings) {
            Files.writeString(project.resolve(listing.group(1)), listing.group(2));
        }
        assertThat(buildAndPlay(ems, project)).contains("Said[", "Tagged[");
    }

    @ParameterizedTest
    @ValueSource(strings = {"shooter", "ball", "cards"})
    void eachTemplateBuildsAndPassesItsOwnTest(String template) throws Exception {
        Path project = folder.resolve("tag");
        TestProcesses.run(BuiltArchive.unpack(folder).toString(), "new", project.toString(), "--template", template);
        TestProcesses.run(
                within(project, "mvn", "--batch-mode", "--quiet", "package").toArray(String[]::new));

        assertThat(GameLoader.inJar(project.resolve("target/tag.jar")))
                .map(rules -> rules.spec().name())
                .containsExactly("tag");
    }

    /** Returns what two clients printed. */
    private static String buildAndPlay(String ems, Path project) throws Exception {
        TestProcesses.run(
                within(project, "mvn", "--batch-mode", "--quiet", "package").toArray(String[]::new));
        try (TestProcesses machine = new TestProcesses()) {
            Process dev = machine.start(
                    within(project, ems, "dev", "--game", "target/tag.jar", "--mirrors", "1"),
                    project.resolve("dev.out"));
            TestCluster.eventually().until(() -> !dev.isAlive() || Files.exists(project.resolve(".ems/cluster.json")));
            List<String> client = within(project, "mvn", "--batch-mode", "--quiet", "exec:exec");
            Process first = machine.start(client, project.resolve("client.out"));
            String second = TestProcesses.run(client.toArray(String[]::new));
            assertThat(first.waitFor()).isZero();
            return Files.readString(project.resolve("client.out")) + second;
        }
    }

    private static List<String> within(Path project, String... command) {
        return Stream.concat(Stream.of("env", "--chdir=" + project), Stream.of(command))
                .toList();
    }
}
