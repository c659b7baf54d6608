package dev.ems.examples.shooter;

import dev.ems.game.Position;

/** The map: one wall, which runs north to south through the middle of a world of size 60. */
public final class Wall {
    private static final double X = 30;
    private static final double MIDDLE_Y = 30;
    private static final double HALF_LENGTH = 8;

    /** A player is shown this far before the wall's end, so that the news arrives before the player does. */
    private static final double MARGIN = 2;

    private Wall() {}

    public static boolean blocks(Position from, Position to) {
        return crosses(from, to, HALF_LENGTH);
    }

    public static boolean hides(Position viewer, Position other) {
        return crosses(viewer, other, HALF_LENGTH - MARGIN);
    }

    private static boolean crosses(Position from, Position to, double halfLength) {
        if ((from.x() < X) == (to.x() < X)) {
            return false;
        }
        double y = from.y() + (to.y() - from.y()) * (X - from.x()) / (to.x() - from.x());
        return Math.abs(y - MIDDLE_Y) <= halfLength;
    }
}
