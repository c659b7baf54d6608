package dev.ems.cli.sim.topology;

import dev.ems.platform.startup.Require;
import java.math.BigDecimal;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads a table's cells as milliseconds. Whether a point or a comma marks decimals is learnt from the whole table. */
final class MillisParser {
    private static final int MOST = 10_000;
    private static final Pattern EMPTY = Pattern.compile("(?i)|[-–—]+|#?n/?a|nan|null|none|x");
    private static final Pattern NUMBER =
            Pattern.compile("(\\d{1,9}(?:([.,])\\d{0,20})?|([.,])\\d{1,20})([eE][-+]?\\d{1,2})?");
    /** What was meant as a figure, even if it is no round trip. */
    private static final Pattern FIGURE = Pattern.compile("[-−–<≤>~≈]? ?" + NUMBER.pattern());
    /** The mark may be a decimal mark or a separator of thousands. */
    private static final Pattern THREE_DIGITS = Pattern.compile("[1-9]\\d{0,2}([.,])\\d{3}");
    /** Of those, the ones that are within the limit either way. */
    private static final Pattern EITHER = Pattern.compile("[1-9][.,]\\d{3}|10[.,]000");

    private static final Pattern GROUPED = Pattern.compile("(\\d)(?:,(\\d{3}\\.\\d+)|\\.(\\d{3},\\d+))");
    private static final Pattern BELOW = Pattern.compile("[<≤] ?(1(?:[.,]0{1,2})?|0[.,]\\d{1,6})");
    private static final Pattern SPACED = Pattern.compile("^(\\d{1,2})[ '’](\\d{3})");
    private static final Pattern TRIMMINGS = Pattern.compile("(?i)^'?\\+?| ?ms$");

    private final Set<String> decimalMarks;

    /** 12.5 shows the decimal mark. 12.345 shows it only by the limit, so it counts only where nothing else does. */
    MillisParser(Stream<String> cells) {
        List<String> figures = cells.map(MillisParser::bare).toList();
        Set<String> certain = marks(figures, THREE_DIGITS);
        decimalMarks = certain.isEmpty() ? marks(figures, EITHER) : certain;
    }

    private static Set<String> marks(List<String> figures, Pattern except) {
        return figures.stream()
                .filter(figure -> !except.matcher(figure).matches())
                .map(NUMBER::matcher)
                .filter(Matcher::matches)
                .map(number -> number.group(2) != null ? number.group(2) : number.group(3))
                .filter(Objects::nonNull)
                .collect(Collectors.toSet());
    }

    static boolean looksNumeric(String cell) {
        return FIGURE.matcher(bare(cell)).matches();
    }

    static boolean isEmpty(String cell) {
        return EMPTY.matcher(bare(cell)).matches();
    }

    static boolean isUnit(String cell) {
        return cell.equalsIgnoreCase("ms");
    }

    /** Neither a figure nor a way to leave a cell empty. */
    static boolean isWords(String cell) {
        return !looksNumeric(cell) && !isEmpty(cell);
    }

    /** Quoted for a message, and cut if it is long. */
    static String shown(String cell) {
        return "'" + (cell.length() > 40 ? cell.substring(0, 40) + "..." : cell) + "'";
    }

    /** Empty for an empty cell. Throws an {@link IllegalArgumentException} that says what is wrong with any other. */
    OptionalLong micros(String cell) {
        if (isEmpty(cell)) {
            return OptionalLong.empty();
        }
        String text = bare(cell);
        String shown = shown(cell);
        Matcher below = BELOW.matcher(text);
        if (below.matches()) {
            // Halfway, which is wrong by half a millisecond at most.
            return OptionalLong.of(Math.round(Double.parseDouble(below.group(1).replace(',', '.')) * 500));
        }
        Matcher threeDigits = THREE_DIGITS.matcher(text);
        if (threeDigits.matches()) {
            Require.that(
                    decimalMarks.size() == 1,
                    shown
                            + " may be a fraction or over a thousand; write it with fewer decimals, or without the separator");
            text = decimalMarks.contains(threeDigits.group(1)) ? text : text.replace(threeDigits.group(1), "");
        }
        if (!NUMBER.matcher(text).matches()) {
            throw new IllegalArgumentException(shown + " is not a round trip in ms, such as 34 or 12.5");
        }
        BigDecimal millis = new BigDecimal(text.replace(',', '.'));
        if (millis.doubleValue() > MOST) {
            throw new IllegalArgumentException(shown + " is over " + MOST + " ms");
        }
        return OptionalLong.of(Math.round(millis.doubleValue() * 1000));
    }

    /** Without its unit, and without what can only be a separator of thousands. */
    private static String bare(String cell) {
        String text = SPACED.matcher(TRIMMINGS.matcher(cell).replaceAll("")).replaceFirst("$1$2");
        Matcher grouped = GROUPED.matcher(text);
        return grouped.matches() ? grouped.replaceFirst("$1$2$3") : text;
    }
}
