package dev.ems.cli;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Reads durations such as {@code 200ms}, {@code 1.5s} and {@code 2m}. */
final class Durations {
    private static final Pattern FORM = Pattern.compile("(\\d{1,6}(?:\\.\\d{1,6})?)(us|ms|s|m|h|d)");
    private static final Map<String, Long> UNIT_NS = Map.of(
            "us",
            1_000L,
            "ms",
            1_000_000L,
            "s",
            1_000_000_000L,
            "m",
            60_000_000_000L,
            "h",
            3_600_000_000_000L,
            "d",
            86_400_000_000_000L);

    private Durations() {}

    static Duration parse(String text) {
        if (text.equals("0")) {
            return Duration.ZERO;
        }
        Matcher parts = FORM.matcher(text);
        if (!parts.matches()) {
            throw new TypeConversionException("'" + text + "' is not a duration such as 200ms or 30s");
        }
        BigDecimal unitNs = BigDecimal.valueOf(requireNonNull(UNIT_NS.get(parts.group(2))));
        return Duration.ofNanos(new BigDecimal(parts.group(1))
                .multiply(unitNs)
                .min(BigDecimal.valueOf(Long.MAX_VALUE))
                .longValue());
    }
}
