package dev.ems.auth.account;

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.lang.UProperty;
import com.ibm.icu.lang.UScript;
import com.ibm.icu.text.UnicodeSet;
import com.ibm.icu.text.UnicodeSetSpanner;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * Which characters that show as nothing a name may hold. They could disguise a name, but some scripts and many emoji are
 * spelt with them. So each is allowed only where it changes what is drawn, after Unicode's UAX 31, UTS 39 and UTS 51.
 */
final class InvisibleCharacters {
    private static final int NON_JOINER = 0x200C;
    private static final int JOINER = 0x200D;
    private static final int VIRAMA_CLASS = 9;
    /** The blank Braille pattern is a symbol to Unicode, and a space to the eye. */
    private static final UnicodeSet INVISIBLE =
            new UnicodeSet("[[:Default_Ignorable_Code_Point:][:Cc:][:Cf:][:Cs:][:Zl:][:Zp:]\\u2800]").freeze();
    /** Such as the flag of Scotland, which is spelt with invisible tags. */
    private static final UnicodeSet TAGGED_EMOJI = new UnicodeSet("[:RGI_Emoji_Tag_Sequence:]").freeze();

    private static final UnicodeSet BLANK =
            new UnicodeSet("[[:Cn:][:Z:][:M:]\\uFFFC\\U0001D159\\U00013441\\U00013442]").freeze();
    private static final UnicodeSet EMOJI_TRAILERS = new UnicodeSet("[[:Emoji_Modifier:]\\uFE0F]").freeze();
    private static final UnicodeSet TRANSPARENT = new UnicodeSet("[:Joining_Type=Transparent:]").freeze();
    private static final UnicodeSet JOINS_NEXT =
            new UnicodeSet("[[:Joining_Type=Dual_Joining:][:Joining_Type=Left_Joining:]]").freeze();
    private static final UnicodeSet JOINS_PREVIOUS =
            new UnicodeSet("[[:Joining_Type=Dual_Joining:][:Joining_Type=Right_Joining:]]").freeze();

    private InvisibleCharacters() {}

    /** The first invisible character that has no job where it stands. */
    static OptionalInt firstNeedless(String name) {
        int[] text = new UnicodeSetSpanner(TAGGED_EMOJI)
                .replaceFrom(name, "#")
                .codePoints()
                .toArray();
        return IntStream.range(0, text.length)
                .filter(at -> INVISIBLE.contains(text[at]) && !isNeeded(text, at))
                .map(at -> text[at])
                .findFirst();
    }

    static boolean drawsSomething(String name) {
        return name.codePoints().anyMatch(character -> !BLANK.contains(character) && !INVISIBLE.contains(character));
    }

    static String removeFrom(String name) {
        return new UnicodeSetSpanner(INVISIBLE).deleteFrom(name);
    }

    private static boolean isNeeded(int[] text, int at) {
        int before = neighbour(text, at, -1, UnicodeSet.EMPTY);
        int after = neighbour(text, at, 1, UnicodeSet.EMPTY);
        boolean followsJoining = JOINS_NEXT.contains(neighbour(text, at, -1, TRANSPARENT));
        if (text[at] == NON_JOINER) {
            return isVirama(before) || (followsJoining && JOINS_PREVIOUS.contains(neighbour(text, at, 1, TRANSPARENT)));
        }
        if (text[at] == JOINER) {
            return isVirama(before)
                    || (isVirama(after) && UCharacter.isLetter(before))
                    || followsJoining
                    || (isPictograph(neighbour(text, at, -1, EMOJI_TRAILERS)) && isPictograph(after));
        }
        return UCharacter.hasBinaryProperty(text[at], UProperty.VARIATION_SELECTOR)
                && (UCharacter.hasBinaryProperty(before, UProperty.EMOJI)
                        || UCharacter.hasBinaryProperty(before, UProperty.IDEOGRAPHIC)
                        || (UCharacter.isLetter(before) && UScript.getScript(before) == UScript.MONGOLIAN));
    }

    /** The nearest character in a direction that is not to be skipped. Past either end, it is a space. */
    private static int neighbour(int[] text, int at, int step, UnicodeSet skipped) {
        for (int i = at + step; i >= 0 && i < text.length; i += step) {
            if (!skipped.contains(text[i])) {
                return text[i];
            }
        }
        return ' ';
    }

    private static boolean isVirama(int character) {
        return UCharacter.getCombiningClass(character) == VIRAMA_CLASS;
    }

    private static boolean isPictograph(int character) {
        return UCharacter.hasBinaryProperty(character, UProperty.EXTENDED_PICTOGRAPHIC);
    }
}
