package dev.ems.auth.account;

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.text.SpoofChecker;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a player may be called, and when two names are the same. */
final class AccountNames {
    private static final int LENGTH = 32;
    /** No name has ever held these, and they could forge a line in a log. */
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]");

    private static final Pattern MARK_AT_START = Pattern.compile("^\\p{M}");
    private static final SpoofChecker LOOK_ALIKES = new SpoofChecker.Builder().build();

    private static final Pattern SPACE_AT_END = Pattern.compile("^\\p{Z}|\\p{Z}$");

    private AccountNames() {}

    /** A new name in composed form. Throws {@link RefusedException} if it is not allowed. */
    static String checked(String given) {
        String name = composed(given);
        InvisibleCharacters.firstNeedless(name).ifPresent(character -> {
            throw new RefusedException(
                    Cause.INVALID_REQUEST,
                    String.format(Locale.ROOT, "a name cannot hold the invisible character U+%04X there", character));
        });
        if (!InvisibleCharacters.drawsSomething(name)) {
            throw new RefusedException(Cause.INVALID_REQUEST, "a name needs a character that can be seen");
        }
        if (MARK_AT_START.matcher(name).find()) {
            throw new RefusedException(Cause.INVALID_REQUEST, "a name cannot start with a combining mark");
        }
        if (SPACE_AT_END.matcher(name).find()) {
            throw new RefusedException(Cause.INVALID_REQUEST, "a name cannot start or end with a space");
        }
        return name;
    }

    /** A name that an existing account may have, whichever rules it was made under. */
    static String composed(String given) {
        // Normalizing is quadratic in a run of combining marks, so a huge name must not get that far.
        if (given.length() > 8 * LENGTH) {
            throw wrongLength();
        }
        String name = Normalizer.normalize(given, Normalizer.Form.NFC);
        if (name.isEmpty() || name.codePointCount(0, name.length()) > LENGTH) {
            throw wrongLength();
        }
        if (CONTROL.matcher(name).find()) {
            throw new RefusedException(Cause.INVALID_REQUEST, "a name cannot hold control characters");
        }
        return name;
    }

    /** Equal for names that look alike, such as a Latin one and the same with a Cyrillic letter in it. */
    static String skeleton(String name) {
        String visible = Normalizer.normalize(InvisibleCharacters.removeFrom(name), Normalizer.Form.NFKC)
                .replaceAll(" +", " ");
        return UCharacter.foldCase(LOOK_ALIKES.getSkeleton(visible), true);
    }

    /** A capital I looks like a small L, so the skeleton of a name in capitals differs from that of the same name in small letters. */
    static String smallSkeleton(String name) {
        return skeleton(UCharacter.foldCase(name, true));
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
