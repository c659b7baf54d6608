package dev.ems.referee;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;

/** The least game that a referee can run. */
public final class WalkGame implements Game<WalkGame.Walker, WalkGame.Pace> {
    public record Walker(double x) {}

    public record Pace(double dx) {}

    @Override
    public GameSpec<Walker, Pace> spec() {
        return GameSpec.of("walk", Walker.class, new Pace(0));
    }

    @Override
    public Walker spawn(Arrival<Walker> arrival) {
        return new Walker(0);
    }

    @Override
    public Position position(Walker walker) {
        return new Position(walker.x(), 0);
    }

    @Override
    public Walker move(Walker walker, Pace pace, Step step) {
        return new Walker(walker.x() + pace.dx());
    }
}
