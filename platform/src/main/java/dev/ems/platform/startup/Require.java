package dev.ems.platform.startup;

/** Checks for the constructors of settings records. A failed one becomes the service's one line. */
public final class Require {
    private Require() {}

    public static void that(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalArgumentException(otherwise);
        }
    }

    public static void within(String setting, long value, long low, long high) {
        that(value >= low && value <= high, setting + " must be from " + low + " to " + high + ", not " + value);
    }

    public static void port(String setting, int value) {
        within(setting, value, 0, 65_535);
    }
}
