package dev.ems.platform.startup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.protocol.internal.TextFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.stream.Collectors;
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
                            (location.endsWith(".properties") ? escaped(text) : text).getBytes(UTF_8));
                } catch (IOException e) {
                    throw new StartupFailure("cannot read " + location + ": " + e.getMessage(), e);
                }
            }
        };
    }

    /** Spring reads properties as Latin-1. */
    private static String escaped(String text) {
        return text.chars()
                .mapToObj(unit -> unit < 0x80 ? Character.toString(unit) : String.format(Locale.ROOT, "\\u%04x", unit))
                .collect(Collectors.joining());
    }
}
