package dev.ems.examples.shooter;

import dev.ems.client.Seen;
import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.game.Position;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Circles the nearest soldier at about 20 units, and shoots now and then. Call it once a round. */
public final class ShooterBot implements Consumer<Session<Shooter.Soldier, Shooter.Controls>> {
    private static final double RANGE = 20;

    private final RandomGenerator random;
    private double heading;
    private int roundsOnHeading;

    public ShooterBot(RandomGenerator random) {
        this.random = random;
    }

    @Override
    public void accept(Session<Shooter.Soldier, Shooter.Controls> session) {
        session.events();
        View<Shooter.Soldier> view = session.view();
        Shooter.Controls run = steer(view);
        boolean fire = !view.neighbours().isEmpty() && random.nextInt(15) == 0;
        session.send(new Shooter.Controls(run.dx(), run.dy(), run.aim() + (float) random.nextGaussian(0, 0.02), fire));
    }

    /** Runs, and aims at the nearest soldier as drawn. It takes a new heading every second or so. */
    public Shooter.Controls steer(View<Shooter.Soldier> view) {
        Position at = view.self().position();
        Position centre = new Position(view.worldSize() / 2, view.worldSize() / 2);
        Optional<Position> target =
                view.neighbours().stream().map(Seen::position).min(Comparator.comparingDouble(at::distanceTo));
        double aim = bearing(at, target.orElse(centre));
        if (--roundsOnHeading <= 0) {
            roundsOnHeading = random.nextInt(10, 30);
            double tooFar =
                    target.map(other -> at.distanceTo(other) / RANGE - 1).orElse(0.0);
            double sideways = (random.nextBoolean() ? 1 : -1) * (Math.PI / 2 - Math.atan(tooFar));
            heading = at.distanceTo(centre) > 0.4 * view.worldSize() ? bearing(at, centre) : aim + sideways;
        }
        return new Shooter.Controls((float) Math.cos(heading), (float) Math.sin(heading), (float) aim, false);
    }

    private static double bearing(Position from, Position to) {
        return Math.atan2(to.y() - from.y(), to.x() - from.x());
    }
}
