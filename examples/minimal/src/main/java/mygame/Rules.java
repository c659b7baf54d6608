package mygame;

import dev.ems.game.*;

/** Referees and clients run this same class. */
public class Rules implements Game<Position, Rules.Move> {
    public record Move(double dx, double dy) {}

    public GameSpec<Position, Move> spec() {
        return GameSpec.of("my-game", Position.class, new Move(0, 0));
    }

    public Position spawn(Arrival<Position> arrival) {
        return arrival.saved().orElse(new Position(250, 250));
    }

    public Position position(Position avatar) {
        return avatar;
    }

    public boolean allows(Position avatar, Move move) {
        return Math.abs(move.dx()) <= 5 && Math.abs(move.dy()) <= 5;
    }

    public Position move(Position at, Move move, Step step) {
        return new Position(at.x() + move.dx() * step.seconds(), at.y() + move.dy() * step.seconds());
    }
}
