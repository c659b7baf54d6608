package dev.ems.cli.dev;

import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.startup.StartupFailure;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.util.FileSystemUtils;

/** A cluster's folder, locked against a second cluster. The system frees the lock however the process ends. */
final class DataFolder implements AutoCloseable {
    /** Closing any channel to a file frees this process's lock on it, so a second try must not even open it. */
    private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

    private final Path root;
    private final FileChannel lock;

    private DataFolder(Path root, FileChannel lock) {
        this.root = root;
        this.lock = lock;
    }

    static DataFolder open(Path folder) {
        if (folder.toString().matches("(?s).*[\r\n].*")) {
            throw new StartupFailure(
                    "PostgreSQL cannot run in a folder whose path holds a line break; choose another with --data");
        }
        try {
            Files.createDirectories(folder.resolve("logs"));
            DataFolder data = lock(folder.toRealPath());
            Files.deleteIfExists(data.clusterFile());
            return data;
        } catch (IOException e) {
            throw new StartupFailure("cannot write to the data folder " + folder + "; choose another with --data", e);
        }
    }

    Path resolve(String name) {
        return root.resolve(name);
    }

    Path logs() {
        return resolve("logs");
    }

    Path log(String name) {
        return logs().resolve(name + ".log");
    }

    Path clusterFile() {
        return resolve("cluster.json");
    }

    /** Makes the keys on first use, aside and then renamed, so that a kill leaves no half of them. */
    ClusterKeys keys() throws IOException {
        Path keys = resolve("keys");
        if (!Files.exists(keys)) {
            Path unfinished = resolve("keys.unfinished");
            FileSystemUtils.deleteRecursively(unfinished);
            KeyGenerator.generate(unfinished);
            Files.move(unfinished, keys, StandardCopyOption.ATOMIC_MOVE);
        }
        return ClusterKeys.load(keys);
    }

    void publish(String clusterJson) throws IOException {
        Path unfinished = Files.writeString(resolve("cluster.unfinished"), clusterJson + "\n");
        Files.move(unfinished, clusterFile(), StandardCopyOption.ATOMIC_MOVE);
    }

    void withdraw() throws IOException {
        Files.deleteIfExists(clusterFile());
    }

    @Override
    public void close() throws IOException {
        lock.close();
        HELD.remove(root);
    }

    private static DataFolder lock(Path root) throws IOException {
        if (!HELD.add(root)) {
            throw inUse(root);
        }
        try {
            FileChannel channel =
                    FileChannel.open(root.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            if (channel.tryLock() == null) {
                channel.close();
                throw inUse(root);
            }
            return new DataFolder(root, channel);
        } catch (IOException | StartupFailure e) {
            HELD.remove(root);
            throw e;
        }
    }

    private static StartupFailure inUse(Path root) {
        return new StartupFailure(
                "the data folder " + root + " is in use by another cluster; stop it, or choose another with --data");
    }
}
