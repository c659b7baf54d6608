package dev.ems.protocol.internal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Reads text as editors and shells save it. */
public final class TextFiles {
    /** Western text has its accents one at a time. Other code pages, and damaged UTF-8, have them in runs. */
    private static final Pattern NOT_WESTERN = Pattern.compile("\\P{ASCII}{2}");

    private TextFiles() {}

    /** UTF-8, UTF-16 or UTF-32 with or without a byte-order mark. Anything else is taken as Windows-1252. */
    public static String read(Path file, int maxBytes) throws IOException {
        return read(file, maxBytes, line -> false);
    }

    /** The same, but refuses to guess at a line that matters and does not look like Windows-1252. */
    public static String read(Path file, int maxBytes, Predicate<String> matters) throws IOException {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(maxBytes + 1);
        }
        if (bytes.length > maxBytes) {
            throw new IOException("it is larger than " + maxBytes / 1024 + " KiB");
        }
        String text;
        try {
            text = charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException notUnicode) {
            text = new String(bytes, Charset.forName("windows-1252"));
            List<String> lines = text.lines().toList();
            for (int i = 0; i < lines.size(); i++) {
                if (matters.test(lines.get(i))
                        && NOT_WESTERN.matcher(lines.get(i)).find()) {
                    throw new IOException(
                            "line " + (i + 1) + " is in an unknown encoding; save the file as UTF-8", notUnicode);
                }
            }
        }
        return text.replaceFirst("^\uFEFF+", "");
    }

    private static Charset charsetOf(byte[] bytes) {
        if (bytes.length < 4) {
            return StandardCharsets.UTF_8;
        }
        if (bytes[0] == 0 && bytes[1] == 0) {
            return Charset.forName("UTF-32BE");
        }
        if (bytes[2] == 0 && bytes[3] == 0) {
            return Charset.forName("UTF-32LE");
        }
        if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
            return StandardCharsets.UTF_16BE;
        }
        return bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE)
                ? StandardCharsets.UTF_16LE
                : StandardCharsets.UTF_8;
    }
}
