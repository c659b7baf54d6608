package dev.ems.protocol.internal.round;

import org.jspecify.annotations.Nullable;

/**
 * Values for the most recent rounds. A value stays until a later round takes its slot.
 *
 * @param <T> the value
 */
public final class RoundRing<T> {
    private final long[] rounds;
    private final @Nullable Object[] values;

    public RoundRing(int size) {
        rounds = new long[size];
        values = new Object[size];
    }

    /** Does nothing if a later round holds the slot. */
    public void put(long round, T value) {
        int slot = Math.floorMod(round, rounds.length);
        if (rounds[slot] <= round) {
            rounds[slot] = round;
            values[slot] = value;
        }
    }

    @SuppressWarnings("unchecked") // Only put fills the array.
    public @Nullable T get(long round) {
        int slot = Math.floorMod(round, rounds.length);
        return rounds[slot] == round ? (T) values[slot] : null;
    }

    /** Lets the value go at once, so that it dies young. */
    public @Nullable T take(long round) {
        T value = get(round);
        if (value != null) {
            values[Math.floorMod(round, rounds.length)] = null;
        }
        return value;
    }

    public int size() {
        return rounds.length;
    }
}
