package dev.ems.cli.evidence;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** Opens the file that a command was given. */
final class InputFiles {
    private InputFiles() {}

    static InputStream open(Path file, CommandSpec command) throws IOException {
        if (!Files.isReadable(file) || Files.isDirectory(file)) {
            throw new ParameterException(command.commandLine(), "there is no readable file " + file);
        }
        return new BufferedInputStream(Files.newInputStream(file));
    }
}
