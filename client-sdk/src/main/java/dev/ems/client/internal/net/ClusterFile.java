package dev.ems.client.internal.net;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import dev.ems.protocol.internal.TextFiles;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a client needs from a {@code cluster.json}.
 *
 * @param gameJar where the game is, if it is not built in
 */
public record ClusterFile(
        String auth,
        ServerTrust trust,
        Optional<String> world,
        Optional<String> game,
        Optional<String> gameJar,
        Optional<String> console) {
    private static final int FORMAT = 1;
    private static final int MAX_BYTES = 1 << 20;

    /** Throws an {@link IllegalArgumentException} that names the file and what is wrong with it. */
    public static ClusterFile read(Path file) {
        JsonObject json;
        try {
            if (!(JsonParser.parseString(TextFiles.read(file, MAX_BYTES)) instanceof JsonObject object)) {
                throw new IllegalArgumentException(file + " is not a cluster file: it holds no JSON object");
            }
            json = object;
        } catch (NoSuchFileException e) {
            throw new IllegalArgumentException(
                    "there is no " + file + "; `ems dev` writes it once its cluster is ready", e);
        } catch (IOException e) {
            throw new IllegalArgumentException("cannot read " + file + ": " + e.getMessage(), e);
        } catch (JsonParseException e) {
            String detail =
                    String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage());
            Matcher place = Pattern.compile("line \\d+ column \\d+").matcher(detail);
            throw new IllegalArgumentException(
                    file + " is not valid JSON" + (place.find() ? " at " + place.group() : ""), e);
        }
        String format = text(json, "format").orElse(String.valueOf(FORMAT));
        if (!format.matches(FORMAT + "(\\.0*)?")) {
            throw new IllegalArgumentException(file + " has format " + format + ", and this version reads " + FORMAT);
        }
        return new ClusterFile(
                required(json, "auth", file),
                trust(json, file),
                text(json, "world"),
                text(json, "game"),
                text(json, "game_jar"),
                text(json, "console"));
    }

    private static ServerTrust trust(JsonObject json, Path file) {
        return text(json, "by_name").map(Boolean::parseBoolean).orElse(false)
                ? new ServerTrust(true, text(json, "ca"))
                : ServerTrust.ofCluster(required(json, "ca", file));
    }

    private static String required(JsonObject json, String key, Path file) {
        return text(json, key)
                .orElseThrow(
                        () -> new IllegalArgumentException(file + " is not a cluster file: it has no \"" + key + "\""));
    }

    private static Optional<String> text(JsonObject json, String key) {
        return json.entrySet().stream()
                .filter(entry -> entry.getKey().strip().equalsIgnoreCase(key))
                .map(Map.Entry::getValue)
                .filter(JsonElement::isJsonPrimitive)
                .map(value -> value.getAsString().strip())
                .filter(value -> !value.isEmpty())
                .findFirst();
    }
}
