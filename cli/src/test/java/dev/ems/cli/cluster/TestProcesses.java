package dev.ems.cli.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.cli.Ems;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;

/** Starts processes for a test, and ends those that it started. */
final class TestProcesses implements AutoCloseable {
    private final List<Process> started = new ArrayList<>();

    /** Runs a command to its end, and returns what it printed. */
    static String run(String... command) {
        try {
            Process process =
                    new ProcessBuilder(command).redirectErrorStream(true).start();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            assertThat(process.onExit().join().exitValue())
                    .as("%s: %s", List.of(command), output)
                    .isZero();
            return output;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Optional<Path> program(String name) {
        return Stream.of(System.getenv("PATH").split(File.pathSeparator))
                .map(folder -> Path.of(folder, name))
                .filter(Files::isExecutable)
                .findFirst();
    }

    static void signal(String name, long pid) {
        run("sh", "-c", "kill -s " + name + " " + pid);
    }

    /** A JVM on this class path, whose output goes to a file. */
    Process java(List<String> prefix, Path output, Class<?> main, Object... arguments) throws IOException {
        List<String> command = new ArrayList<>(prefix);
        command.addAll(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
        Stream.of(arguments).map(String::valueOf).forEach(command::add);
        return start(command, output);
    }

    Process start(List<String> command, Path output) throws IOException {
        Process process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        started.add(process);
        return process;
    }

    /** {@code ems dev} with {@link ScoreGame}. Returns once it is ready. */
    Process dev(List<String> prefix, Path data, Object... flags) throws IOException {
        Path jar = Files.createDirectories(data).resolve("vault.jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
            out.putNextEntry(new JarEntry("META-INF/services/dev.ems.game.Game"));
            out.write(ScoreGame.class.getName().getBytes(UTF_8));
        }
        Process dev = java(
                prefix,
                data.resolve("dev.out"),
                Ems.class,
                Stream.concat(Stream.of("dev", "--data", data, "--game", jar), Stream.of(flags))
                        .toArray());
        TestCluster.eventually()
                .atMost(Duration.ofMinutes(3))
                .until(() -> !dev.isAlive() || Files.exists(data.resolve("cluster.json")));
        assertThat(dev.isAlive()).as(Files.readString(data.resolve("dev.out"))).isTrue();
        return dev;
    }

    @Override
    public void close() {
        started.forEach(Process::destroy);
        started.forEach(process -> process.onExit().join());
    }
}
