package dev.ems.cli.sim.topology;

import java.math.BigDecimal;
import java.util.HashSet;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a table's cells as milliseconds. Whether a point or a comma marks decimals is learnt from the whole table. */
final class Millis {
    private static final int MOST = 10_000;
    private static final Pattern EMPTY = Pattern.compile("(?i)|[-–—]+|#?n/?a|null|x");
    private static final Pattern NUMBER =
            Pattern.compile("\\+?(\\d{1,9}(?:([.,])\\d{0,20})?|([.,])\\d{1,20})([eE][-+]?\\d{1,2})?");
    /** Either a little over one millisecond, or over a thousand. */
    private static final Pattern EITHER = Pattern.compile("[1-9]([.,])\\d{3}");

    private static final Pattern GROUPED = Pattern.compile("(\\d)(?:,(\\d{3}\\.\\d+)|\\.(\\d{3},\\d+))");

    private final Set<String> decimalMarks = new HashSet<>();

    Millis(Stream<String> cells) {
        cells.map(Millis::bare)
                .filter(cell -> !EITHER.matcher(cell).matches())
                .map(NUMBER::matcher)
                .filter(Matcher::matches)
                .map(number -> number.group(2) != null ? number.group(2) : number.group(3))
                .filter(Objects::nonNull)
                .forEach(decimalMarks::add);
    }

    static boolean looksNumeric(String cell) {
        return NUMBER.matcher(bare(cell)).matches();
    }

    /** Empty for an empty cell. Throws an {@link IllegalArgumentException} that says what is wrong with any other. */
    OptionalLong micros(String cell) {
        String text = bare(cell);
        if (EMPTY.matcher(text).matches()) {
            return OptionalLong.empty();
        }
        String shown = "'" + (cell.length() > 40 ? cell.substring(0, 40) + "..." : cell) + "'";
        Matcher either = EITHER.matcher(text);
        if (either.matches() && decimalMarks.size() != 1) {
            throw new IllegalArgumentException(shown
                    + " may be a fraction or over a thousand; write it with fewer decimals, or without the separator");
        }
        if (either.matches() && !decimalMarks.contains(either.group(1))) {
            text = text.replace(either.group(1), "");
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
        String text =
                cell.replaceFirst("(?i) ?ms$", "").replaceFirst("^'", "").replaceFirst("^(\\d)[ '’](\\d{3})", "$1$2");
        Matcher grouped = GROUPED.matcher(text);
        return grouped.matches() ? grouped.replaceFirst("$1$2$3") : text;
    }
}
