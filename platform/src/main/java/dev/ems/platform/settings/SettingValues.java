package dev.ems.platform.settings;

import dev.ems.platform.startup.Require;
import java.io.File;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Turns a value as it was typed into the one form that Spring binds without surprises. */
public final class SettingValues {
    private static final Pattern QUOTED =
            Pattern.compile("(?s)(?:\"([^\"]*)\"|'([^']*)'|[“„]([^”“]*)[”“]|‘([^’]*)’)\\s*(?:[#;].*)?");
    private static final Pattern COMMENT = Pattern.compile("(?s)(?:^|(?<=\\s))(?:#|; |// ).*");
    /** 0.1.0 read a bare number as milliseconds in these. Every later duration needs its unit. */
    private static final Pattern UNIT_OPTIONAL = Pattern.compile(
            "(.*\\.)?(min-round|max-round|bucket-delay|grace|record|sleep-after|links\\.retry|turns\\.timeout|login-lifetime)");

    private SettingValues() {}

    /** Throws an {@link IllegalArgumentException} that names the setting, and says what it takes. */
    public static String normalise(String name, Class<?> type, String given, Consumer<String> warnings) {
        String text = bare(given);
        try {
            if (text.isEmpty()) {
                return text;
            } else if (type == Duration.class) {
                return duration(name, text, warnings).toString();
            } else if (type == int.class || type == Integer.class) {
                return Integer.toString(Numbers.parseWhole(text));
            } else if (type == double.class || type == Double.class) {
                return Numbers.parse(text).toPlainString();
            } else if (type == boolean.class || type == Boolean.class) {
                Require.that(text.matches("(?i)true|false|yes|no|on|off|1|0"), quoted(text) + " is not true or false");
            }
            return type.isEnum() ? constant(type, text).name() : text;
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("bad setting " + name + ": " + e.getMessage(), e);
        }
    }

    /** Without the quotes around it, and without a comment after it. A file that has those in its name keeps them. */
    static String bare(String given) {
        Matcher quoted = QUOTED.matcher(given.strip());
        String text = quoted.matches()
                ? IntStream.rangeClosed(1, quoted.groupCount())
                        .mapToObj(quoted::group)
                        .filter(Objects::nonNull)
                        .findAny()
                        .orElseThrow()
                : COMMENT.matcher(given).replaceFirst("").strip();
        return text.equals(given) || (!given.isBlank() && namesFile(given)) ? given : text;
    }

    /** It may have yet to be made, in a folder that has such a name. */
    private static boolean namesFile(String text) {
        File file = new File(text);
        String folder = file.getParent();
        return file.exists() || (folder != null && COMMENT.matcher(folder).find() && new File(folder).exists());
    }

    private static Duration duration(String name, String text, Consumer<String> warnings) {
        if (text.matches("[-+]?[\\d,]+") && UNIT_OPTIONAL.matcher(name).matches()) {
            long millis =
                    Numbers.parse(text).min(BigDecimal.valueOf(Long.MAX_VALUE)).longValue();
            if (millis != 0) {
                warnings.accept(name + "=" + text + " has no unit, so it is read as " + millis + " milliseconds; write "
                        + millis + "ms, or " + millis + "s for seconds");
            }
            return Duration.ofMillis(millis);
        }
        return Durations.parse(text);
    }

    /** The constant of that name, in any case and with dashes or underscores. */
    public static Enum<?> constant(Class<?> type, String text) {
        List<Enum<?>> all = Stream.of(type.getEnumConstants())
                .<Enum<?>>map(value -> (Enum<?>) value)
                .toList();
        List<String> names = all.stream()
                .map(value -> value.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                .toList();
        int index = names.stream().map(SettingNames::letters).toList().indexOf(SettingNames.letters(text));
        Require.that(index >= 0, quoted(text) + " is not one of " + String.join(", ", names));
        return all.get(index);
    }

    /** The file that a setting names, by its path or as a {@code file:} URI. A URI can carry any name through Spring. */
    public static Path path(String value) {
        return value.startsWith("file:/") ? Path.of(URI.create(value)) : Path.of(value);
    }

    static String quoted(String text) {
        return "'" + (text.length() > 40 ? text.substring(0, 40) + "..." : text) + "'";
    }
}
