package dev.ems.examples.ball;

import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Chases the ball if few others are nearer, and kicks it towards one goal. Call it once a round. */
public final class FootballBot implements Consumer<Session<Position, Football.Controls>> {
    private final RandomGenerator random;

    public FootballBot(RandomGenerator random) {
        this.random = random;
    }

    @Override
    public void accept(Session<Position, Football.Controls> session) {
        session.events();
        session.predictedEvents();
        View<Position> view = session.view();
        view.entities().stream().findFirst().map(Entity::position).ifPresent(ball -> session.send(play(view, ball)));
    }

    private Football.Controls play(View<Position> view, Position ball) {
        Position at = view.self().position();
        if (view.neighbours().stream()
                        .filter(other -> other.position().distanceTo(ball) < at.distanceTo(ball))
                        .count()
                > 2) {
            return new Football.Controls(0, 0, false, 0);
        }
        if (at.distanceTo(ball) > Football.REACH / 2) {
            return runTo(at, ball);
        }
        Position goal = new Position(view.self().id() % 2 * view.worldSize(), view.worldSize() / 2);
        return new Football.Controls(0, 0, true, (float)
                (Math.atan2(goal.y() - ball.y(), goal.x() - ball.x()) + random.nextGaussian(0, 0.4)));
    }

    /** In one of 16 directions, as with a pad, so that the input mostly stays as it is. */
    public static Football.Controls runTo(Position from, Position to) {
        double heading = Math.round(Math.atan2(to.y() - from.y(), to.x() - from.x()) * 8 / Math.PI) * Math.PI / 8;
        return new Football.Controls((float) Math.cos(heading), (float) Math.sin(heading), false, 0);
    }
}
