package dev.ems.referee.engine.world;

import dev.ems.game.Position;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Finds what is near a point without looking at everything. Results come in a deterministic order.
 *
 * @param <T> what is indexed
 */
public final class SpatialGrid<T> {
    private final double cellSize;
    private final Collection<? extends T> items;
    private final Function<T, Position> positionOf;
    private final Map<Long, List<T>> cells = new HashMap<>();

    /** Indexes the items where they stand now. */
    public SpatialGrid(double cellSize, Collection<? extends T> items, Function<T, Position> positionOf) {
        this.cellSize = cellSize;
        this.items = items;
        this.positionOf = positionOf;
        for (T item : items) {
            Position at = positionOf.apply(item);
            cells.computeIfAbsent(key(cell(at.x()), cell(at.y())), unused -> new ArrayList<>(4))
                    .add(item);
        }
    }

    public void forEachNear(Position centre, double radius, Consumer<T> action) {
        long left = cell(centre.x() - radius);
        long right = cell(centre.x() + radius);
        long top = cell(centre.y() - radius);
        long bottom = cell(centre.y() + radius);
        if ((right - left + 1.0) * (bottom - top + 1.0) > items.size()) {
            visit(items, centre, radius, action);
            return;
        }
        for (long x = left; x <= right; x++) {
            for (long y = top; y <= bottom; y++) {
                visit(cells.getOrDefault(key(x, y), List.of()), centre, radius, action);
            }
        }
    }

    private void visit(Collection<? extends T> candidates, Position centre, double radius, Consumer<T> action) {
        for (T item : candidates) {
            if (positionOf.apply(item).distanceTo(centre) <= radius) {
                action.accept(item);
            }
        }
    }

    private int cell(double coordinate) {
        return (int) Math.floor(coordinate / cellSize);
    }

    /** Scrambled, because a Long's hash folds its halves together and would put each diagonal in one chain. */
    private static long key(long x, long y) {
        return (x << Integer.SIZE | (y & 0xFFFFFFFFL)) * 0x9E3779B97F4A7C15L;
    }
}
