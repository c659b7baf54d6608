package dev.ems.cli.cluster;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The archive that {@code mvn package} has made. */
final class BuiltArchive {
    private BuiltArchive() {}

    /** Unpacks it under a name with a space, and returns its launcher. */
    static Path unpack(Path parent) throws IOException {
        Path home = Files.createDirectories(parent.resolve("ems home"));
        try (DirectoryStream<Path> made = Files.newDirectoryStream(Path.of("target"), "ems-*.tar.gz")) {
            TestProcesses.run(
                    "tar",
                    "--extract",
                    "--strip-components=1",
                    "--file",
                    made.iterator().next().toString(),
                    "--directory",
                    home.toString());
        }
        return home.resolve("bin/ems");
    }
}
