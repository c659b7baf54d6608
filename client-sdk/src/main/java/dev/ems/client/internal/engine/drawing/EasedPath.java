package dev.ems.client.internal.engine.drawing;

import dev.ems.protocol.internal.round.RoundSchedule;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Draws one avatar or entity through its corrections.
 *
 * <p>Gliding from the drawn spot to the new one would make a rolling ball pause at each small correction. So the wrong path
 * is followed on, and fades into the right one.
 */
final class EasedPath<V> {
    static final long EASE_US = 100_000;

    private final DrawnPath.Interpolation<V> interpolation;
    private @Nullable DrawnPath<V> truth;
    private @Nullable DrawnPath<V> drawn;
    private @Nullable DrawnPath<V> fading;
    private long fadingFromUs;

    EasedPath(DrawnPath.Interpolation<V> interpolation) {
        this.interpolation = interpolation;
    }

    /**
     * The path to draw from an instant on.
     *
     * @param states after a round, or null where that is not known
     * @param fallback drawn if none is
     */
    DrawnPath<V> update(long instantUs, RoundSchedule schedule, LongFunction<@Nullable V> states, V fallback) {
        List<DrawnPath.Knot<V>> knots = new ArrayList<>();
        // It reaches past the next update by as long as a fade that starts there would need it.
        long last = schedule.roundAt(instantUs + EASE_US) + 1;
        for (long round = schedule.roundAt(instantUs) - 1; round <= last; round++) {
            V state = states.apply(round);
            if (state != null) {
                knots.add(new DrawnPath.Knot<>(schedule.closesAtUs(round), state));
            }
        }
        DrawnPath<V> next = new DrawnPath<>(
                knots.isEmpty() ? List.of(new DrawnPath.Knot<>(instantUs, fallback)) : knots, interpolation);
        if (truth != null && !truth.at(instantUs).equals(next.at(instantUs))) {
            fading = drawn;
            fadingFromUs = instantUs;
        }
        truth = next;
        fading = instantUs - fadingFromUs < EASE_US ? fading : null;
        drawn = fading == null ? next : fade(fading, next, instantUs);
        return drawn;
    }

    private DrawnPath<V> fade(DrawnPath<V> wrong, DrawnPath<V> right, long instantUs) {
        LongStream instants = LongStream.concat(
                LongStream.of(instantUs, fadingFromUs + EASE_US),
                right.knots().stream().mapToLong(DrawnPath.Knot::worldUs));
        return new DrawnPath<>(
                instants.filter(atUs -> atUs >= instantUs)
                        .sorted()
                        .distinct()
                        .mapToObj(atUs -> new DrawnPath.Knot<>(
                                atUs,
                                interpolation.between(
                                        wrong.at(atUs), right.at(atUs), (atUs - fadingFromUs) / (double) EASE_US)))
                        .toList(),
                interpolation);
    }
}
