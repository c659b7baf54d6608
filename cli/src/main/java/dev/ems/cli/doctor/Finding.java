package dev.ems.cli.doctor;

import java.util.Locale;

/** One line of the doctor's report. */
record Finding(Level level, String subject, String text) {
    /** A warning is something that a player could play in spite of. */
    enum Level {
        OK,
        WARN,
        FAIL
    }

    /** The text may be a server's, so it is kept from steering the terminal. */
    @Override
    public String toString() {
        return String.format(Locale.ROOT, "%-4s  %s: %s", level == Level.OK ? "ok" : level, subject, text)
                .replaceAll("\\p{Cc}", " ");
    }
}
