package dev.ems.platform.metrics;

import dev.ems.protocol.internal.Counters;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Locale;

/** Registers {@link Counters}. Micrometer holds them weakly, so their owner must outlive the registry's use. */
public final class CounterMeters {
    private CounterMeters() {}

    /** One meter, with a label value for each constant. */
    public static <E extends Enum<E>> void labelled(
            MeterRegistry registry, String name, String label, Counters<E> counters, List<E> keys) {
        for (E key : keys) {
            FunctionCounter.builder(name, counters, counts -> (double) counts.get(key))
                    .tag(label, label(key))
                    .register(registry);
        }
    }

    /** A meter for each constant: {@code LATE_UPDATES} becomes {@code prefix.late.updates}. */
    public static <E extends Enum<E>> void named(
            MeterRegistry registry, String prefix, Counters<E> counters, List<E> keys) {
        for (E key : keys) {
            String name = prefix + "." + label(key).replace('_', '.');
            FunctionCounter.builder(name, counters, counts -> (double) counts.get(key))
                    .register(registry);
        }
    }

    public static String label(Enum<?> key) {
        return key.name().toLowerCase(Locale.ROOT);
    }
}
