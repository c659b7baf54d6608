package dev.ems.cli.terminal;

/** Keeps other people's text from steering the terminal. */
public final class TerminalText {
    private TerminalText() {}

    /** The two joiners stay, since names are spelt with them and they move nothing. */
    public static String text(String given) {
        return given.replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}&&[^\\u200C\\u200D]]", " ");
    }
}
