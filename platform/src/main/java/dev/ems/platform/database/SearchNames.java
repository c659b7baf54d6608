package dev.ems.platform.database;

import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** The form in which names are stored for operators to search. */
public final class SearchNames {
    /** Accents, joiners and variation selectors. */
    private static final Pattern IGNORED = Pattern.compile("[\\u0300-\\u036F\\uFE00-\\uFE0F\\p{Cf}]");

    private SearchNames() {}

    /** In upper case, since a letter's lower case can depend on where in a word it stands. */
    public static String of(String name) {
        String folded = Normalizer.normalize(name, Normalizer.Form.NFKD)
                .toLowerCase(Locale.ROOT)
                .toUpperCase(Locale.ROOT);
        return IGNORED.matcher(folded).replaceAll("");
    }
}
