package dev.ems.platform.embedded;

import dev.ems.platform.database.Database;
import dev.ems.platform.keys.SecretFiles;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.crypto.Hashes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.springframework.util.FileSystemUtils;

/** A durable PostgreSQL server on loopback, behind a password. It ends with this JVM, however that ends. */
public final class EmbeddedDatabase implements AutoCloseable {
    private static final String USER = "ems";
    private static final String[] STOP = {"stop", "--mode=fast", "--silent"};

    private final PostgresTools tools;
    private final Path data;
    private final Database database;
    private final Optional<Process> watchdog;

    private EmbeddedDatabase(Path folder, Path log) throws IOException {
        data = folder.resolve("data");
        String major = Files.isDirectory(data)
                ? Files.readString(data.resolve("PG_VERSION")).strip()
                : PostgresBinaries.NEWEST;
        tools = new PostgresTools(major, folder, log);
        Path password = folder.resolve("password");
        if (Files.isDirectory(data)) {
            tools.handOver();
            stopLeftover();
        } else {
            initialize(folder.resolve("unfinished"), password);
        }
        int port = FreePorts.take();
        database = new Database(
                "jdbc:postgresql://127.0.0.1:" + port + "/postgres",
                USER,
                Files.readString(password).strip());
        Files.writeString(data.resolve("postgresql.auto.conf"), """
                listen_addresses = '127.0.0.1'
                port = %d
                unix_socket_directories = ''
                fsync = on
                synchronous_commit = on
                shared_buffers = 32MB
                max_connections = 200
                """.replace("%d", Integer.toString(port)));
        watchdog = tools.runWhenOrphaned(data, "pg_ctl", STOP);
    }

    /** Starts the server in a folder that the caller has to itself, and brings its schema up to date. */
    public static EmbeddedDatabase start(Path folder, Path log) {
        EmbeddedDatabase server = startUnmigrated(folder, log);
        try {
            server.database.migrate();
            return server;
        } catch (RuntimeException e) {
            server.close();
            throw e;
        }
    }

    /** Leaves the schema as it is, as a standby must. */
    public static EmbeddedDatabase startUnmigrated(Path folder, Path log) {
        try {
            EmbeddedDatabase server =
                    new EmbeddedDatabase(Files.createDirectories(folder).toRealPath(), log);
            try {
                server.launch();
                return server;
            } catch (IOException | RuntimeException e) {
                server.close();
                throw e;
            }
        } catch (IOException e) {
            throw new StartupFailure("cannot start the embedded PostgreSQL in " + folder + ": " + e.getMessage(), e);
        }
    }

    public Database database() {
        return database;
    }

    /** Starts the server again on the same port, whether it still runs or was killed. */
    public void restart() throws IOException {
        stopLeftover();
        launch();
    }

    @Override
    public void close() {
        try {
            if (watchdog.isPresent()) {
                watchdog.get().getOutputStream().close();
                PostgresTools.exitStatus(watchdog.get());
            }
            stopLeftover();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** {@code pg_ctl} gives the server a session of its own, so Ctrl-C does not stop it before the services. */
    private void launch() throws IOException {
        tools.run(data, "pg_ctl", "start", "--wait", "--silent");
    }

    /** Works aside and then renames, so that a kill in between leaves no half-made database. */
    private void initialize(Path unfinished, Path password) throws IOException {
        FileSystemUtils.deleteRecursively(unfinished);
        Files.deleteIfExists(password);
        SecretFiles.create(password, HexFormat.of().formatHex(Hashes.randomBytes(new SecureRandom(), 24)) + "\n");
        tools.handOver();
        tools.run(
                unfinished,
                "initdb",
                "--username=" + USER,
                "--pwfile=" + password,
                "--auth=scram-sha-256",
                "--encoding=UTF8",
                "--no-locale");
        Files.move(unfinished, data, StandardCopyOption.ATOMIC_MOVE);
    }

    /** Stops a server that outlived its watchdog, and clears the lock file of one that was killed. */
    private void stopLeftover() throws IOException {
        Path lock = data.resolve("postmaster.pid");
        try {
            List<String> lines = Files.readAllLines(lock);
            if (!lines.isEmpty() && servesThisFolder(lines.get(0))) {
                tools.run(data, "pg_ctl", STOP);
            }
            Files.deleteIfExists(lock);
        } catch (IOException e) {
            // Without a lock file the server has stopped, perhaps just now.
            if (Files.exists(lock)) {
                throw e;
            }
        }
    }

    /** After a reboot, the process id in the lock file can be any program's. */
    private boolean servesThisFolder(String pid) throws IOException {
        boolean postgres = pid.matches("\\d{1,10}")
                && ProcessHandle.of(Long.parseLong(pid))
                        .flatMap(process -> process.info().command())
                        .filter(command -> command.contains("postgres"))
                        .isPresent();
        Path workingFolder = Path.of("/proc", pid, "cwd");
        return postgres && (!Files.exists(workingFolder) || Files.isSameFile(workingFolder, data));
    }
}
