package dev.ems.cli.dev;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import tools.jackson.databind.json.JsonMapper;

/** A service in a JVM of its own. It stops when its input closes, as it does however the parent ends. */
final class ServiceProcess implements StartedService {
    private static final long STOP_S = 20;
    private static final List<String> JVM_OPTIONS = List.of(
            "-Xms48m",
            "-Xmx512m",
            "-XX:+UseSerialGC",
            "-XX:MetaspaceSize=128m",
            "-XX:+ExitOnOutOfMemoryError",
            // Netty and Hazelcast use both, and newer JDKs warn unless told.
            "-XX:+IgnoreUnrecognizedVMOptions",
            "--sun-misc-unsafe-memory-access=allow",
            "--enable-native-access=ALL-UNNAMED");

    // Optimizing Spring's start-up code would take half of a service's start-up time, five times over. Only referees,
    // which verify every update, need that compiler at all.
    private static final List<String> OPTIMIZE_NEVER = List.of("-XX:TieredStopAtLevel=1");
    private static final List<String> OPTIMIZE_LATE = List.of(
            "-XX:Tier3InvocationThreshold=1000",
            "-XX:Tier3MinInvocationThreshold=500",
            "-XX:Tier3CompileThreshold=8000");

    private final ServiceSpec node;
    private final Path log;
    private final Process process;

    ServiceProcess(ServiceSpec node, Path log) throws IOException {
        this.node = node;
        this.log = log;
        ProcessBuilder builder = new ProcessBuilder(command(node))
                .redirectErrorStream(true)
                .redirectOutput(Redirect.appendTo(log.toFile()));
        // Any user can read a command line, and these hold the database's password.
        builder.environment().put("SPRING_APPLICATION_JSON", new JsonMapper().writeValueAsString(node.settings()));
        this.process = builder.start();
    }

    /** The child's entry point. Its argument is the role. */
    public static void main(String[] arguments) {
        Thread orphanWatch = new Thread(ServiceProcess::exitWithParent, "ems-parent");
        orphanWatch.setDaemon(true);
        orphanWatch.start();
        ServiceSpec.service(arguments[0]).launch();
    }

    @Override
    public ServiceSpec node() {
        return node;
    }

    @Override
    public long pid() {
        return process.pid();
    }

    @Override
    public Optional<String> failure() {
        return process.isAlive()
                ? Optional.empty()
                : Optional.of(lastWords().orElse("it ended with status " + process.exitValue()));
    }

    @Override
    public CompletableFuture<?> stop() {
        process.destroy();
        return process.onExit()
                .completeOnTimeout(process, STOP_S, TimeUnit.SECONDS)
                .thenCompose(late -> late.destroyForcibly().onExit());
    }

    /** Gives the exit status to a listener, on another thread, once the process has ended. */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for the listener.
    void whenEnded(IntConsumer listener) {
        process.onExit().thenAccept(ended -> listener.accept(ended.exitValue()));
    }

    /** The one line with which a service explains why it did not start. */
    private Optional<String> lastWords() {
        String prefix = "ems " + node.role() + ": ";
        try (Stream<String> lines = Files.lines(log)) {
            return lines.reduce((earlier, later) -> later)
                    .filter(line -> line.startsWith(prefix))
                    .map(line -> line.substring(prefix.length()));
        } catch (IOException | UncheckedIOException unreadable) {
            return Optional.empty();
        }
    }

    private static List<String> command(ServiceSpec node) {
        List<String> command = new ArrayList<>();
        if (new File("/bin/sh").canExecute()) {
            // Ctrl-C goes to every process of the terminal, and only the parent knows the order to stop in.
            command.addAll(List.of("/bin/sh", "-c", "trap '' INT; exec \"$@\"", "sh"));
        }
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(JVM_OPTIONS);
        command.addAll(node.is(ServiceSpec.REFEREE) ? OPTIMIZE_LATE : OPTIMIZE_NEVER);
        command.addAll(
                List.of("-cp", System.getProperty("java.class.path"), ServiceProcess.class.getName(), node.role()));
        return command;
    }

    private static void exitWithParent() {
        try {
            System.in.transferTo(OutputStream.nullOutputStream());
        } catch (IOException e) {
            // A broken pipe means the same as a closed one.
        }
        CompletableFuture.delayedExecutor(STOP_S, TimeUnit.SECONDS)
                .execute(() -> Runtime.getRuntime().halt(1));
        System.exit(0);
    }
}
