package dev.ems.examples.arena;

import dev.ems.game.Position;
import java.util.stream.IntStream;

/** Directions in whole degrees. {@link StrictMath} gives the same bits on every machine, which {@link Math} need not. */
public final class Compass {
    private static final double[] COS = IntStream.range(0, 360)
            .mapToDouble(degrees -> StrictMath.cos(StrictMath.toRadians(degrees)))
            .toArray();

    private Compass() {}

    public static Position go(Position from, int degrees, double distance) {
        return new Position(from.x() + distance * COS[degrees], from.y() + distance * COS[(degrees + 270) % 360]);
    }

    public static int towards(Position from, Position to) {
        return Math.floorMod(
                Math.round(StrictMath.toDegrees(StrictMath.atan2(to.y() - from.y(), to.x() - from.x()))), 360);
    }
}
