package dev.ems.examples.arena;

import dev.ems.game.Position;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Random waypoints without a pause, as in the EMS paper's simulations. */
final class Waypoints {
    private final RandomGenerator random;
    private @Nullable Position goal;

    Waypoints(RandomGenerator random) {
        this.random = random;
    }

    int heading(Position at, double worldSize) {
        if (goal == null || goal.distanceTo(at) < 2) {
            goal = new Position(random.nextDouble() * worldSize, random.nextDouble() * worldSize);
        }
        return Compass.towards(at, goal);
    }
}
