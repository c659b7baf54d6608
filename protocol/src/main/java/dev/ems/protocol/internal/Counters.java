package dev.ems.protocol.internal;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;

/**
 * One count for each constant of an enum. Any thread may read or add.
 *
 * @param <E> what is counted
 */
public final class Counters<E extends Enum<E>> {
    private final Class<E> type;
    private final Map<E, LongAdder> counts;

    public Counters(Class<E> type) {
        this.type = type;
        this.counts = new EnumMap<>(type);
        EnumSet.allOf(type).forEach(key -> counts.put(key, new LongAdder()));
    }

    public void count(E key) {
        add(key, 1);
    }

    public void add(E key, long amount) {
        requireNonNull(counts.get(key)).add(amount);
    }

    public long get(E key) {
        return requireNonNull(counts.get(key)).sum();
    }

    /** The counts above zero, by lower-case name. */
    public SortedMap<String, Long> snapshot() {
        SortedMap<String, Long> result = new TreeMap<>();
        for (E key : type.getEnumConstants()) {
            if (get(key) > 0) {
                result.put(key.name().toLowerCase(Locale.ROOT), get(key));
            }
        }
        return result;
    }
}
