package dev.ems.examples.ball;

import dev.ems.game.Arrival;
import dev.ems.game.Entity;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import java.util.List;

/** Kick the ball into the goal at either end. Clients predict the kicks and the roll, and only referees give goals. */
public final class Football implements Game<Position, Football.Controls> {
    public static final double REACH = 1.5;
    private static final double RUN_SPEED = 7;
    private static final double KICK_SPEED = 14;
    private static final double FRICTION = 6;
    private static final double GOAL_WIDTH = 8;

    /** The way to run, at most 1 long, and the way to kick, in radians. */
    public record Controls(float dx, float dy, boolean kick, float aim) {}

    /** In units a second. */
    public record Ball(double vx, double vy) {
        public double speed() {
            return Math.sqrt(vx * vx + vy * vy);
        }
    }

    /** It holds no position, so a guess that is a little off is still confirmed. */
    public record Kick(int player) {}

    /** The goals at each end so far: the world's state, and an event whenever it changes. */
    public record Score(int west, int east) {}

    @Override
    public GameSpec<Position, Controls> spec() {
        return GameSpec.of("ball", Position.class, new Controls(0, 0, false, 0))
                .withInterestRadius(100)
                .withRecords(Ball.class, Kick.class, Score.class)
                .withMotion(Ball.class, Football::roll)
                .withPrediction(Football::kick)
                .withSmoothing(8)
                .withIdleSilence();
    }

    @Override
    public Position spawn(Arrival<Position> arrival) {
        return arrival.randomPosition();
    }

    @Override
    public Position position(Position at) {
        return at;
    }

    @Override
    public boolean allows(Position at, Controls controls) {
        return controls.dx * controls.dx + controls.dy * controls.dy <= 1.001;
    }

    @Override
    public Position move(Position at, Controls controls, Step step) {
        double stride = RUN_SPEED * step.seconds();
        return new Position(step.clamp(at.x() + controls.dx * stride), step.clamp(at.y() + controls.dy * stride));
    }

    @Override
    public Controls merge(Controls earlier, Controls later) {
        return earlier.kick && !later.kick ? new Controls(later.dx, later.dy, true, earlier.aim) : later;
    }

    @Override
    public Controls deadReckon(Controls last, int missed) {
        return missed <= 10 ? new Controls(last.dx, last.dy, false, 0) : new Controls(0, 0, false, 0);
    }

    /** The ball slows down, and bounces off the edges. */
    private static Entity<Ball> roll(Entity<Ball> ball, Step step) {
        Ball was = ball.state();
        double x = ball.position().x() + was.vx * step.seconds();
        double y = ball.position().y() + was.vy * step.seconds();
        double kept = was.speed() == 0 ? 0 : Math.max(0, 1 - FRICTION * step.seconds() / was.speed());
        Ball now = new Ball(
                (step.clamp(x) == x ? was.vx : -was.vx) * kept, (step.clamp(y) == y ? was.vy : -was.vy) * kept);
        return new Entity<>(ball.id(), new Position(step.clamp(x), step.clamp(y)), now);
    }

    private static void kick(World<Position, Controls> world) {
        for (Entity<Ball> ball : world.entities(Ball.class)) {
            world.playersNear(ball.position(), REACH).stream()
                    .filter(player -> player.input().kick)
                    .findFirst()
                    .ifPresent(player -> {
                        Ball flight = new Ball(
                                KICK_SPEED * StrictMath.cos(player.input().aim),
                                KICK_SPEED * StrictMath.sin(player.input().aim));
                        // It rolls once now, or it would not leave the foot until the next round.
                        Entity<Ball> kicked = roll(new Entity<>(ball.id(), ball.position(), flight), world.step());
                        world.setEntity(ball.id(), kicked.position(), kicked.state());
                        world.emit(ball.position(), new Kick(player.id()));
                    });
        }
    }

    @Override
    public void resolve(World<Position, Controls> world) {
        double size = world.step().worldSize();
        Position centre = new Position(size / 2, size / 2);
        List<Entity<Ball>> balls = world.entities(Ball.class);
        if (balls.isEmpty()) {
            world.addEntity(centre, new Ball(0, 0));
        }
        for (Entity<Ball> ball : balls) {
            Position at = ball.position();
            if ((at.x() == 0 || at.x() == size) && Math.abs(at.y() - centre.y()) <= GOAL_WIDTH / 2) {
                Score was = world.state(Score.class).orElse(new Score(0, 0));
                Score score = at.x() == 0 ? new Score(was.west + 1, was.east) : new Score(was.west, was.east + 1);
                world.setState(score);
                world.broadcast(score);
                world.setEntity(ball.id(), centre, new Ball(0, 0));
            }
        }
    }
}
