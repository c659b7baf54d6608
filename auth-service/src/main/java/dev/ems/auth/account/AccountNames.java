package dev.ems.auth.account;

import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a player may be called, and when two names are the same. */
final class AccountNames {
    private static final int LENGTH = 32;
    /** Control, invisible and direction-changing characters could disguise a name or forge a line in a log. */
    private static final Pattern HIDDEN = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]");

    private static final Pattern SPACE_AT_END = Pattern.compile("^\\p{Z}|\\p{Z}$");

    private AccountNames() {}

    /** The name in composed form. Throws {@link RefusedException} if it is not allowed. */
    static String checked(String given) {
        // Normalizing is quadratic in a run of combining marks, so a huge name must not get that far.
        if (given.length() > 8 * LENGTH) {
            throw wrongLength();
        }
        String name = Normalizer.normalize(given, Normalizer.Form.NFC);
        if (name.isEmpty() || name.codePointCount(0, name.length()) > LENGTH) {
            throw wrongLength();
        }
        if (HIDDEN.matcher(name).find()) {
            throw new RefusedException(Cause.INVALID_REQUEST, "a name cannot hold control or invisible characters");
        }
        if (SPACE_AT_END.matcher(name).find()) {
            throw new RefusedException(Cause.INVALID_REQUEST, "a name cannot start or end with a space");
        }
        return name;
    }

    /** Equal for names that differ only in case or width. The trip through upper case makes ß equal ss. */
    static String key(String name) {
        return Normalizer.normalize(name, Normalizer.Form.NFKC)
                .toLowerCase(Locale.ROOT)
                .toUpperCase(Locale.ROOT)
                .toLowerCase(Locale.ROOT);
    }

    private static RefusedException wrongLength() {
        return new RefusedException(Cause.INVALID_REQUEST, "a name has 1 to " + LENGTH + " characters");
    }
}
