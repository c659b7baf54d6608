package dev.ems.platform.keys;

import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.TextFiles;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Reads a key or a certificate, however it was saved. */
final class KeyFiles {
    private KeyFiles() {}

    static String read(Path file) {
        try {
            return TextFiles.read(file, 1 << 20);
        } catch (NoSuchFileException e) {
            throw new StartupFailure(
                    file + " is missing; run `ems keys DIR` once for the cluster, and set ems.node.keys to DIR", e);
        } catch (IOException e) {
            throw new StartupFailure("cannot read " + file + "; check its owner and permissions", e);
        }
    }
}
