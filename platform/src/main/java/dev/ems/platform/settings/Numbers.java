package dev.ems.platform.settings;

import dev.ems.platform.startup.Require;
import java.math.BigDecimal;
import java.util.regex.Pattern;

/** Reads numbers with separators of thousands, or with a decimal comma. */
final class Numbers {
    private static final Pattern PLAIN =
            Pattern.compile("[-+]?(\\d{1,20}(\\.\\d{0,20})?|\\.\\d{1,20})([eE][-+]?\\d{1,2})?");
    private static final Pattern GROUPED = Pattern.compile("[-+]?[1-9]\\d{0,2}([,_ '’]\\d{3}){1,6}(\\.\\d+)?");
    private static final Pattern DECIMAL_COMMA = Pattern.compile("[-+]?\\d+,\\d+");
    private static final Pattern POINT_OR_THOUSANDS = Pattern.compile("[1-9]\\d{0,2}\\.\\d{3}");

    private Numbers() {}

    static BigDecimal parse(String given) {
        String text = given.strip();
        if (GROUPED.matcher(text).matches()) {
            text = text.replaceAll("[,_ '’]", "");
        } else if (DECIMAL_COMMA.matcher(text).matches()) {
            text = text.replace(',', '.');
        }
        Require.that(
                PLAIN.matcher(text).matches(), SettingValues.quoted(given) + " is not a number such as 200 or 1.5");
        return new BigDecimal(text);
    }

    static int parseWhole(String text) {
        Require.that(
                !POINT_OR_THOUSANDS.matcher(text).matches(),
                SettingValues.quoted(text) + " may be a fraction or over a thousand; write it without the point");
        try {
            return text.matches("0[xX]\\p{XDigit}{1,7}")
                    ? Integer.decode(text)
                    : parse(text).intValueExact();
        } catch (ArithmeticException e) {
            throw new IllegalArgumentException(
                    SettingValues.quoted(text) + " is not a whole number of at most " + Integer.MAX_VALUE, e);
        }
    }
}
