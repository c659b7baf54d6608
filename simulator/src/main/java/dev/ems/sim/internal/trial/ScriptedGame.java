package dev.ems.sim.internal.trial;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;

/** A game whose every effect a test can order: all spawn together, and commands place and pay, and a shot costs a coin. */
public class ScriptedGame implements Game<ScriptedGame.Walker, ScriptedGame.Pace> {
    public static final double TOP_SPEED = 5;

    /** The avatar. */
    public record Walker(double x, int coins) {}

    /** A shot hits everyone else who is not dodging in the same round. */
    public record Pace(double speed, boolean fire, boolean dodge) {
        public Pace(double speed) {
            this(speed, false, false);
        }
    }

    /** An event for everyone. */
    public record Hit(String victim) {}

    /** A command that places the avatar. */
    public record Jump(double x) {}

    /** A command that adds coins. */
    public record Pay(int coins) {}

    /** An event for everyone. */
    public record Paid(String name, int coins) {}

    /** A command, and the entity that it leaves. */
    public record Plant(String label) {}

    /** A command, and the event that it causes nearby. */
    public record Shout(String text) {}

    /** A secret input, which becomes the secret. */
    public record Pin(String text) {}

    @Override
    public GameSpec<Walker, Pace> spec() {
        return GameSpec.of("yard", Walker.class, new Pace(0))
                .withRecords(Jump.class, Pay.class, Paid.class, Plant.class, Pin.class, Hit.class, Shout.class);
    }

    @Override
    public Walker spawn(Arrival<Walker> arrival) {
        return arrival.saved().orElse(new Walker(100, 0));
    }

    @Override
    public Position position(Walker walker) {
        return new Position(walker.x(), 0);
    }

    @Override
    public boolean allows(Walker walker, Pace pace) {
        return Math.abs(pace.speed()) <= TOP_SPEED;
    }

    @Override
    public Walker move(Walker walker, Pace pace, Step step) {
        return new Walker(walker.x() + pace.speed() * step.seconds(), walker.coins());
    }

    @Override
    public void resolve(World<Walker, Pace> world) {
        for (Player<Walker, Pace> player : world.players()) {
            player.secretInput(Pin.class).ifPresent(player::setSecret);
            if (player.input().fire()) {
                shoot(world, player);
            }
            for (Record command : player.commands()) {
                Walker walker = player.avatar();
                if (command instanceof Jump jump) {
                    player.setAvatar(new Walker(jump.x(), walker.coins()));
                } else if (command instanceof Pay pay) {
                    player.setAvatar(new Walker(walker.x(), walker.coins() + pay.coins()));
                    world.broadcast(new Paid(player.name(), pay.coins()));
                } else if (command instanceof Plant) {
                    world.addEntity(position(walker), command);
                } else if (command instanceof Shout) {
                    world.emit(position(walker), command);
                }
            }
        }
    }

    private static void shoot(World<Walker, Pace> world, Player<Walker, Pace> shooter) {
        for (Player<Walker, Pace> target : world.players()) {
            if (target.id() != shooter.id() && !target.input().dodge()) {
                target.setAvatar(new Walker(target.avatar().x(), target.avatar().coins() - 1));
                world.broadcast(new Hit(target.name()));
            }
        }
    }
}
