package dev.ems.referee.engine.turns;

import dev.ems.game.Position;

/**
 * The PLS paper's interest groups: squares that each reach into their neighbours. With an overlap of the line of sight,
 * two players who see each other always share one.
 *
 * @param size 0 makes the world one cell
 */
record InterestCells(double size, double overlap) {
    boolean share(Position one, Position other) {
        return size == 0 || holds(one, other) || holds(other, one);
    }

    /** Whether the cell in which one stands reaches the other. */
    private boolean holds(Position owner, Position other) {
        return spans(owner.x(), other.x()) && spans(owner.y(), other.y());
    }

    private boolean spans(double owner, double other) {
        double edge = Math.floor(owner / size) * size;
        return other >= edge - overlap && other <= edge + size + overlap;
    }
}
