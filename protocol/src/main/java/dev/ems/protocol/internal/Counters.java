package dev.ems.protocol.internal;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * One count for each constant of an enum. Any thread may read or add.
 *
 * @param <E> what is counted
 */
public final class Counters<E extends Enum<E>> {
    private final Class<E> type;
    private final Map<E, LongAdder> counts;

    private final @Nullable Counters<E> total;

    public Counters(Class<E> type) {
        this(type, null);
    }

    /** Counters for one part, whose every count is added to these too. */
    public Counters<E> part() {
        return new Counters<>(type, this);
    }

    private Counters(Class<E> type, @Nullable Counters<E> total) {
        this.total = total;
        this.type = type;
        this.counts = new EnumMap<>(type);
        EnumSet.allOf(type).forEach(key -> counts.put(key, new LongAdder()));
    }

    public void count(E key) {
        add(key, 1);
    }

    public void add(E key, long amount) {
        requireNonNull(counts.get(key)).add(amount);
        if (total != null) {
            total.add(key, amount);
        }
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
