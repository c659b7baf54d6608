package dev.ems.sim.internal.cheat;

import java.util.Locale;

/** The cheats that {@code --cheat} can name. */
public enum CheatKind {
    INCONSISTENCY;

    /** The cheater of this number. Where a cheat has several forms, the cheaters take them in turn. */
    public Cheat create(int number) {
        return new Inconsistency(Inconsistency.Target.values()[number % Inconsistency.Target.values().length]);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
