package dev.ems.cli.examples;

import dev.ems.game.Arrival;
import dev.ems.game.Entity;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;

/** Fifty entities fly straight across the world, all in sight. Each that leaves it is replaced by a new one. */
public final class Swarm implements Game<Position, Position> {
    public static final int ENTITIES = 50;
    private static final double SPEED = 10;

    /** In units a second. */
    public record Flight(double vx, double vy) {}

    @Override
    public GameSpec<Position, Position> spec() {
        return GameSpec.of("swarm", Position.class, new Position(0, 0))
                .withInterestRadius(200)
                .withMotion(
                        Flight.class,
                        (entity, step) -> new Entity<>(
                                entity.id(),
                                new Position(
                                        entity.position().x() + entity.state().vx * step.seconds(),
                                        entity.position().y() + entity.state().vy * step.seconds()),
                                entity.state()));
    }

    @Override
    public Position spawn(Arrival<Position> arrival) {
        return arrival.randomPosition();
    }

    @Override
    public Position position(Position avatar) {
        return avatar;
    }

    @Override
    public Position move(Position avatar, Position input, Step step) {
        return avatar;
    }

    @Override
    public void resolve(World<Position, Position> world) {
        double size = world.step().worldSize();
        world.entities(Flight.class).stream()
                .filter(entity -> entity.position().x() > size)
                .forEach(gone -> world.removeEntity(gone.id()));
        boolean first = world.entities(Flight.class).isEmpty();
        for (int i = world.entities(Flight.class).size(); i < ENTITIES; i++) {
            world.addEntity(
                    new Position(
                            first ? world.random().nextDouble(size) : 0,
                            world.random().nextDouble(size)),
                    new Flight(SPEED, world.random().nextDouble(-1, 1)));
        }
    }
}
