package dev.ems.sim;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;

/** A game whose every effect a test can order: all spawn together, and commands place, pay and break. */
public class Yard implements Game<Yard.Walker, Yard.Pace> {
    public static final double TOP_SPEED = 5;

    public record Walker(double x, int coins) {}

    public record Pace(double speed) {}

    public record Jump(double x) {}

    public record Pay(int coins) {}

    public record Paid(String name, int coins) {}

    public record Plant(String label) {}

    public record Pin(String text) {}

    @Override
    public GameSpec<Walker, Pace> spec() {
        return GameSpec.of("yard", Walker.class, new Pace(0))
                .withRecords(Jump.class, Pay.class, Paid.class, Plant.class, Pin.class);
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
            for (Record command : player.commands()) {
                Walker walker = player.avatar();
                if (command instanceof Jump jump) {
                    player.setAvatar(new Walker(jump.x(), walker.coins()));
                } else if (command instanceof Pay pay) {
                    player.setAvatar(new Walker(walker.x(), walker.coins() + pay.coins()));
                    world.broadcast(new Paid(player.name(), pay.coins()));
                } else if (command instanceof Plant) {
                    world.addEntity(position(walker), command);
                }
            }
        }
    }
}
