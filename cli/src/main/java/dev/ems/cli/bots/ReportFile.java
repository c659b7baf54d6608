package dev.ems.cli.bots;

import com.google.gson.GsonBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Where a run's figures go. The path is checked before the run, so that a long one is not lost to a typing error. */
public record ReportFile(Path path) {

    public ReportFile {
        Path folder = path.toAbsolutePath().getParent();
        if (Files.isDirectory(path) || folder == null) {
            throw new IllegalArgumentException("the report " + path + " is a folder; name a file");
        }
        if (!Files.isDirectory(folder)) {
            throw new IllegalArgumentException("the report's folder " + folder + " does not exist");
        }
        if (!Files.isWritable(Files.exists(path) ? path : folder)) {
            throw new IllegalArgumentException("the report " + path + " cannot be written");
        }
    }

    public void write(Map<String, Object> figures) {
        try {
            Files.writeString(
                    path,
                    new GsonBuilder()
                                    .setPrettyPrinting()
                                    .disableHtmlEscaping()
                                    .create()
                                    .toJson(figures) + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write the report " + path + ": " + e.getMessage(), e);
        }
    }
}
