package dev.ems.platform.embedded;

import dev.ems.platform.startup.StartupFailure;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Runs PostgreSQL's programs in one folder. They refuse to run as root, so root runs them under another identity. */
final class PostgresTools {
    private static final Path SHELL = Path.of("/bin/sh");
    /** In a user namespace, root's own files appear to belong to an ordinary user. */
    private static final List<String> IN_NAMESPACE = List.of("unshare", "--user");
    /** For containers that forbid namespaces. This user must be able to reach the folder. */
    private static final List<String> AS_NOBODY =
            List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups");

    private final Path folder;
    private final Path log;
    private final List<String> identity;
    private final Path binaries;

    PostgresTools(String major, Path folder, Path log) throws IOException {
        this.folder = folder;
        this.log = log;
        if (!isRoot()) {
            identity = List.of();
        } else if (succeeds(IN_NAMESPACE, "true")) {
            identity = IN_NAMESPACE;
        } else if (succeeds(AS_NOBODY, "test", "-x", String.valueOf(folder.getParent()))) {
            identity = AS_NOBODY;
        } else {
            throw new StartupFailure("PostgreSQL does not run as root, and no other user can reach " + folder
                    + "; run as an ordinary user, or choose a data folder that all users can enter");
        }
        binaries = identity.equals(AS_NOBODY)
                ? PostgresBinaries.in(major, folder)
                : PostgresBinaries.cached(major, folder);
    }

    /** Gives the folder to the identity that the programs run under. */
    void handOver() throws IOException {
        if (identity.equals(AS_NOBODY) && !succeeds(List.of(), "chown", "-R", "65534:65534", folder.toString())) {
            throw new IOException("cannot change the owner of " + folder);
        }
    }

    void run(Path data, String program, String... arguments) throws IOException {
        if (exitStatus(builder(data, command(program, arguments)).start()) != 0) {
            throw new IOException(program + " failed; see " + log);
        }
    }

    /** Starts a shell that runs the program once its input closes, as it does however this JVM ends. */
    Optional<Process> runWhenOrphaned(Path data, String program, String... arguments) throws IOException {
        if (!Files.isExecutable(SHELL)) {
            return Optional.empty();
        }
        List<String> command =
                new ArrayList<>(List.of(SHELL.toString(), "-c", "trap '' INT TERM HUP; read _; exec \"$@\"", "sh"));
        command.addAll(command(program, arguments));
        return Optional.of(builder(data, command).start());
    }

    /** Waits even if interrupted, since a half-finished start or stop would leave a server behind. */
    static int exitStatus(Process process) {
        return process.onExit().join().exitValue();
    }

    private List<String> command(String program, String... arguments) {
        List<String> command = new ArrayList<>(identity);
        command.add(binaries.resolve("bin").resolve(program).toString());
        command.addAll(List.of(arguments));
        return command;
    }

    private ProcessBuilder builder(Path data, List<String> command) {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(Redirect.appendTo(log.toFile()));
        builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
        builder.environment().put("LC_ALL", "C");
        // Not an argument, since pg_ctl passes those through a shell.
        builder.environment().put("PGDATA", data.toString());
        return builder;
    }

    private static boolean isRoot() {
        return Files.isExecutable(SHELL) && succeeds(List.of(), SHELL.toString(), "-c", "[ \"$(id -u)\" = 0 ]");
    }

    private static boolean succeeds(List<String> identity, String... command) {
        try {
            ProcessBuilder builder = new ProcessBuilder(
                    Stream.concat(identity.stream(), Stream.of(command)).toList());
            return exitStatus(builder.redirectErrorStream(true)
                            .redirectOutput(Redirect.DISCARD)
                            .start())
                    == 0;
        } catch (IOException noSuchProgram) {
            return false;
        }
    }
}
