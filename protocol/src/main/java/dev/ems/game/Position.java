package dev.ems.game;

/** A point in a world, whose coordinates run from 0 to its size. */
public record Position(double x, double y) {

    public double distanceTo(Position other) {
        double dx = x - other.x;
        double dy = y - other.y;
        return Math.sqrt(dx * dx + dy * dy);
    }
}
