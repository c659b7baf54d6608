package dev.ems.platform.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.TextFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.core.io.FileUrlResource;
import org.springframework.core.io.Resource;

/** Hands Spring its settings files as it expects them, however they were saved. */
public final class SettingsFileLoader extends DefaultResourceLoader {
    private static final int MAX_BYTES = 1 << 20;

    @Override
    public Resource getResource(String location) {
        Resource resource = super.getResource(location);
        if (!(resource instanceof FileUrlResource file) || !location.matches(".*\\.(properties|ya?ml)")) {
            return resource;
        }
        return new FileUrlResource(file.getURL()) {
            @Override
            public InputStream getInputStream() {
                try {
                    String text = TextFiles.read(
                                    getFile().toPath(),
                                    MAX_BYTES,
                                    line -> !line.strip().startsWith("#"))
                            .replaceAll("\\R", "\n")
                            .replaceAll("[\\u00A0\\u202F]", " ")
                            .replaceAll("(?m)(?<![ \\t])[ \\t]++$", "");
                    return new ByteArrayInputStream(
                            (location.endsWith(".properties") ? SettingsText.properties(text) : SettingsText.yaml(text))
                                    .getBytes(UTF_8));
                } catch (IOException e) {
                    throw new StartupFailure("cannot read " + location + ": " + e.getMessage(), e);
                }
            }
        };
    }
}
