package dev.ems.examples.shooter;

import dev.ems.game.Angle;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.SeenWorld;
import dev.ems.game.Step;
import dev.ems.game.World;
import java.time.Duration;
import java.util.Comparator;
import java.util.function.ToDoubleFunction;

/** Run, hide behind the wall, and shoot. A shot hits what its shooter saw. */
public final class Shooter implements Game<Shooter.Soldier, Shooter.Controls> {
    public static final double SPEED = 6;
    public static final double RADIUS = 0.4;
    public static final double RELOAD_SECONDS = 0.3;
    private static final int HEALTH = 5;

    /** {@code firing} is true in the round of a shot. */
    public record Soldier(Position at, @Angle float aim, boolean firing, double reload, int health, int score) {}

    /** The way to run, at most 1 long, and the aim in radians. */
    public record Controls(float dx, float dy, float aim, boolean fire) {}

    /** {@code target} is 0 for a miss. */
    public record Shot(int shooter, int target, boolean fatal) {}

    @Override
    public GameSpec<Soldier, Controls> spec() {
        return GameSpec.of("shooter", Soldier.class, new Controls(0, 0, 0, false))
                .withRecords(Shot.class)
                .withRewind(Duration.ofMillis(400))
                .withSmoothing(3)
                .withVisibility((viewer, other) -> !Wall.hides(viewer.at, other.at));
    }

    @Override
    public Soldier spawn(Arrival<Soldier> arrival) {
        return new Soldier(
                arrival.randomPosition(),
                0,
                false,
                0,
                HEALTH,
                arrival.saved().map(Soldier::score).orElse(0));
    }

    @Override
    public Position position(Soldier soldier) {
        return soldier.at;
    }

    @Override
    public boolean allows(Soldier soldier, Controls controls) {
        return controls.dx * controls.dx + controls.dy * controls.dy <= 1.001;
    }

    @Override
    public Soldier move(Soldier soldier, Controls controls, Step step) {
        double stride = SPEED * step.seconds();
        Position to = new Position(
                step.clamp(soldier.at.x() + controls.dx * stride), step.clamp(soldier.at.y() + controls.dy * stride));
        boolean firing = controls.fire && soldier.reload == 0;
        double reload = firing ? RELOAD_SECONDS : Math.max(0, soldier.reload - step.seconds());
        return new Soldier(
                Wall.blocks(soldier.at, to) ? soldier.at : to,
                controls.aim,
                firing,
                reload,
                soldier.health,
                soldier.score);
    }

    /** A shot between two rounds is kept, with its aim. */
    @Override
    public Controls merge(Controls earlier, Controls later) {
        return earlier.fire && !later.fire ? new Controls(later.dx, later.dy, earlier.aim, true) : later;
    }

    @Override
    public Controls deadReckon(Controls last, int missed) {
        return missed <= 10 ? new Controls(last.dx, last.dy, last.aim, false) : new Controls(0, 0, last.aim, false);
    }

    @Override
    public void resolve(World<Soldier, Controls> world) {
        for (Player<Soldier, Controls> shooter : world.players()) {
            if (shooter.avatar().firing) {
                shoot(world, shooter);
            }
        }
    }

    private static void shoot(World<Soldier, Controls> world, Player<Soldier, Controls> shooter) {
        SeenWorld<Soldier, Controls> seen = world.seenBy(shooter);
        ToDoubleFunction<Player<Soldier, Controls>> range = other -> seen.avatar(other)
                .map(drawn -> rangeOfHit(seen.self().at, shooter.input().aim, drawn.at))
                .orElse(Double.POSITIVE_INFINITY);
        Shot shot = world.players().stream()
                .filter(other -> other.id() != shooter.id() && Double.isFinite(range.applyAsDouble(other)))
                .min(Comparator.comparingDouble(range))
                .map(target -> wound(world, shooter, target))
                .orElseGet(() -> new Shot(shooter.id(), 0, false));
        // Only these two are told, since a shot would give away a player who is hidden.
        world.players().stream()
                .filter(player -> player.id() == shot.shooter || player.id() == shot.target)
                .forEach(player -> player.tell(shot));
    }

    /** How far a shot flies before it hits a soldier. Infinite if it misses. */
    public static double rangeOfHit(Position from, double aim, Position target) {
        double dx = target.x() - from.x();
        double dy = target.y() - from.y();
        double along = dx * StrictMath.cos(aim) + dy * StrictMath.sin(aim);
        double beside = dy * StrictMath.cos(aim) - dx * StrictMath.sin(aim);
        return along > 0 && Math.abs(beside) <= RADIUS && !Wall.blocks(from, target) ? along : Double.POSITIVE_INFINITY;
    }

    private static Shot wound(
            World<Soldier, Controls> world, Player<Soldier, Controls> shooter, Player<Soldier, Controls> target) {
        Soldier hit = target.avatar();
        boolean fatal = hit.health == 1;
        double size = world.step().worldSize();
        Position at = fatal
                ? new Position(world.random().nextDouble(size), world.random().nextDouble(size))
                : hit.at;
        target.setAvatar(new Soldier(at, hit.aim, hit.firing, hit.reload, fatal ? HEALTH : hit.health - 1, hit.score));
        if (fatal) {
            Soldier own = shooter.avatar();
            shooter.setAvatar(new Soldier(own.at, own.aim, own.firing, own.reload, own.health, own.score + 1));
        }
        return new Shot(shooter.id(), target.id(), fatal);
    }
}
