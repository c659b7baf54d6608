package dev.ems.client.internal.engine.drawing;

import java.util.List;

/** One avatar or entity over a few rounds of world time. Before its first state and after its last, it stands. Immutable. */
record DrawnPath<V>(List<Knot<V>> knots, Interpolation<V> interpolation) {
    /** Gives the state between two. */
    interface Interpolation<V> {
        V between(V from, V to, double part);
    }

    record Knot<V>(long worldUs, V value) {}

    V at(long worldUs) {
        Knot<V> before = knots.get(0);
        for (Knot<V> knot : knots) {
            if (knot.worldUs > worldUs) {
                return before.worldUs >= worldUs
                        ? before.value
                        : interpolation.between(
                                before.value,
                                knot.value,
                                (worldUs - before.worldUs) / (double) (knot.worldUs - before.worldUs));
            }
            before = knot;
        }
        return before.value;
    }
}
