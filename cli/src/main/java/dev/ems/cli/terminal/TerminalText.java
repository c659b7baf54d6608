package dev.ems.cli.terminal;

/** Keeps other people's text from steering the terminal. */
public final class TerminalText {
    private TerminalText() {}

    public static String text(String given) {
        return given.replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", " ");
    }
}
