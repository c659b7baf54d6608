package dev.ems.cli;

import dev.ems.platform.settings.Durations;
import dev.ems.platform.startup.Require;
import java.time.Duration;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of flags, and says how to write one that it cannot. */
final class ValueConverters {
    private ValueConverters() {}

    static Duration duration(String text) {
        try {
            // On a flag, "never" could as well mean for good, as in a ban that never ends.
            Require.that(
                    !Durations.isNone(text),
                    "'" + text + "' is not a duration such as 200ms or 30s; write 0 for none, or leave the flag out");
            Duration duration = Durations.parse(text);
            Require.that(!duration.isNegative(), "'" + text + "' is below zero");
            return duration;
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException(String.valueOf(e.getMessage()));
        }
    }

    static LocalDate date(String text) {
        try {
            return LocalDate.parse(
                    text.strip().replaceAll("[./]", "-"),
                    DateTimeFormatter.ofPattern("uuuu-M-d").withResolverStyle(ResolverStyle.STRICT));
        } catch (DateTimeParseException e) {
            throw new TypeConversionException("'" + text + "' is not a date; write year-month-day, such as 2027-01-31");
        }
    }

    /** Picocli's own message for a mistyped enum lists its constants as Java names them. */
    static String explain(ParameterException wrong) {
        ArgSpec argument = wrong.getArgSpec();
        if (argument == null || wrong.getValue() == null || !argument.type().isEnum()) {
            return String.valueOf(wrong.getMessage());
        }
        return (argument instanceof OptionSpec option ? option.longestName() : argument.paramLabel()) + ": '"
                + wrong.getValue() + "' is not one of "
                + Stream.of(argument.type().getEnumConstants())
                        .map(value -> value.toString().toLowerCase(Locale.ROOT).replace('_', '-'))
                        .collect(Collectors.joining(", "));
    }
}
