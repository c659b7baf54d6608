package dev.ems.platform.settings;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads durations such as {@code 200ms}, {@code 30 s}, {@code 1.5m}, {@code 1h 30m} and {@code never}. */
public final class Durations {
    private static final Pattern PART = Pattern.compile("\\G\\s*\\+?([\\d.,_ ]*\\d)\\s*(\\p{L}+)");
    private static final Map<Pattern, ChronoUnit> UNITS = Map.of(
            Pattern.compile("ns"), ChronoUnit.NANOS,
            Pattern.compile("[uµμ]s"), ChronoUnit.MICROS,
            Pattern.compile("ms|msecs?|millis(econds?)?"), ChronoUnit.MILLIS,
            Pattern.compile("s|secs?|seconds?"), ChronoUnit.SECONDS,
            Pattern.compile("m|mins?|minutes?"), ChronoUnit.MINUTES,
            Pattern.compile("h|hrs?|hours?"), ChronoUnit.HOURS,
            Pattern.compile("d|days?"), ChronoUnit.DAYS,
            Pattern.compile("w|weeks?"), ChronoUnit.WEEKS);
    private static final int LONGEST_TEXT = 64;

    private Durations() {}

    /** Whether the text is a word for no duration at all, which is read as zero. */
    public static boolean isNone(String text) {
        return text.strip().matches("(?i)never|none|off");
    }

    /** Throws an {@link IllegalArgumentException} that says how to write it. Only zero needs no unit. */
    public static Duration parse(String given) {
        String text = given.strip().toLowerCase(Locale.ROOT);
        if (text.equals("0") || isNone(text)) {
            return Duration.ZERO;
        }
        if (text.length() > LONGEST_TEXT) {
            throw unreadable(given);
        }
        if (text.startsWith("p")) {
            try {
                return Duration.parse(text);
            } catch (DateTimeParseException e) {
                throw unreadable(given);
            }
        }
        BigDecimal nanos = BigDecimal.ZERO;
        int end = 0;
        for (Matcher part = PART.matcher(text); part.find(); end = part.end()) {
            ChronoUnit unit = unitNamed(part.group(2)).orElseThrow(() -> unreadable(given));
            nanos = nanos.add(Numbers.parse(part.group(1))
                    .multiply(BigDecimal.valueOf(unit.getDuration().toNanos())));
        }
        if (end == 0 || end < text.length()) {
            throw unreadable(given);
        }
        return Duration.ofNanos(nanos.min(BigDecimal.valueOf(Long.MAX_VALUE)).longValue());
    }

    private static Optional<ChronoUnit> unitNamed(String word) {
        return UNITS.entrySet().stream()
                .filter(unit -> unit.getKey().matcher(word).matches())
                .map(Map.Entry::getValue)
                .findAny();
    }

    private static IllegalArgumentException unreadable(String text) {
        return new IllegalArgumentException(SettingValues.quoted(text) + " is not a duration such as 200ms or 30s");
    }
}
