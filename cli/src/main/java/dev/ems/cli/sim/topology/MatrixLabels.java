package dev.ems.cli.sim.topology;

import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** Compares the names of rows and columns. */
final class MatrixLabels {
    private static final Pattern IGNORED = Pattern.compile("[\\p{M}\\p{Z}\\s_]");
    private static final Pattern SUMMARY =
            Pattern.compile("((grand)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?)(\\(ms\\))?[.:]?");
    private static final Pattern REMARKS = Pattern.compile("(note|remark|comment)s?");

    private MatrixLabels() {}

    /** Equal for names that differ only in case, accents or spacing. */
    static String key(String name) {
        // Unicode does not take these letters apart.
        return IGNORED.matcher(Normalizer.normalize(name, Normalizer.Form.NFKD))
                .replaceAll("")
                .toLowerCase(Locale.ROOT)
                .replace('ø', 'o')
                .replace('ł', 'l')
                .replace('đ', 'd')
                .replace('ı', 'i')
                .replace("ß", "ss");
    }

    /** Only its name tells a row of averages from a city's. */
    static boolean isSummary(String name) {
        return SUMMARY.matcher(key(name)).matches();
    }

    static boolean isRemarks(String name) {
        return REMARKS.matcher(key(name)).matches();
    }
}
