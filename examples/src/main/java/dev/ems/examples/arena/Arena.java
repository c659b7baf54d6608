package dev.ems.examples.arena;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;

/** Run, shoot, pick things up and chat. Ammunition is secret, and the score is kept from one visit to the next. */
public final class Arena implements Game<Arena.Avatar, Arena.Input> {
    public static final int FULL_HEALTH = 100;
    public static final int MAGAZINE = 6;
    public static final double RANGE = 30;
    private static final int CHAT_LENGTH = 200;
    /** In a larger crowd, telling everyone of each join would cost more than it is worth. */
    private static final int ANNOUNCED_UP_TO = 100;

    /** An avatar with no health is dead, and waits to respawn. */
    public record Avatar(float x, float y, int health, int score) {
        public boolean isAlive() {
            return health > 0;
        }
    }

    /** Directions are whole degrees, from 0 to 359. */
    public record Input(int heading, Gait gait, boolean fire, int aim) {
        public static final Input IDLE = new Input(0, Gait.STAND, false, 0);
    }

    /** How fast an avatar goes. */
    public enum Gait {
        STAND(0),
        /** The speed of the EMS paper's simulations. */
        WALK(2),
        RUN(10);

        private final double unitsPerSecond;

        Gait(double unitsPerSecond) {
            this.unitsPerSecond = unitsPerSecond;
        }
    }

    /** A player's secret. */
    public record Ammunition(int loaded, int spare) {}

    /** A secret input, so that nobody can tell when an opponent is reloading. */
    public record Reload() {}

    /** An entity: health if it heals, and otherwise ammunition. */
    public record Pickup(boolean heals) {}

    /** A command. */
    public record Say(String text) {}

    /** An event for everyone. */
    public record Said(String name, String text) {}

    /** An event for everyone: a player has joined, with this score. */
    public record Joined(String name, int score) {}

    /** An event for those nearby. */
    public record Shot(Position from, Position to, boolean hit) {}

    /** An event for everyone. */
    public record Killed(String killer, String victim, int killerScore) {}

    private static final GameSpec<Avatar, Input> SPEC = GameSpec.of("arena", Avatar.class, Input.IDLE)
            .withRecords(
                    Ammunition.class,
                    Reload.class,
                    Pickup.class,
                    Say.class,
                    Said.class,
                    Shot.class,
                    Killed.class,
                    Joined.class,
                    Timers.class);

    @Override
    public GameSpec<Avatar, Input> spec() {
        return SPEC;
    }

    @Override
    public Avatar spawn(Arrival<Avatar> arrival) {
        return freshAvatar(
                arrival.randomPosition(), arrival.saved().map(Avatar::score).orElse(0));
    }

    static Avatar freshAvatar(Position at, int score) {
        return new Avatar((float) at.x(), (float) at.y(), FULL_HEALTH, score);
    }

    @Override
    public Position position(Avatar avatar) {
        return positionOf(avatar);
    }

    static Position positionOf(Avatar avatar) {
        return new Position(avatar.x, avatar.y);
    }

    @Override
    public boolean isAlive(Avatar avatar) {
        return avatar.isAlive();
    }

    @Override
    public boolean allows(Avatar avatar, Input input) {
        return input.heading >= 0 && input.heading < 360 && input.aim >= 0 && input.aim < 360;
    }

    @Override
    public Avatar move(Avatar avatar, Input input, Step step) {
        if (!avatar.isAlive() || input.gait == Gait.STAND) {
            return avatar;
        }
        Position to = Compass.go(positionOf(avatar), input.heading, input.gait.unitsPerSecond * step.seconds());
        return new Avatar((float) step.clamp(to.x()), (float) step.clamp(to.y()), avatar.health, avatar.score);
    }

    @Override
    public Input deadReckon(Input last, int missed) {
        return missed <= 10 ? new Input(last.heading, last.gait, false, last.aim) : Input.IDLE;
    }

    @Override
    public Input merge(Input earlier, Input later) {
        return earlier.fire && !later.fire ? new Input(later.heading, later.gait, true, earlier.aim) : later;
    }

    @Override
    public void resolve(World<Avatar, Input> world) {
        for (Player<Avatar, Input> player : world.players()) {
            if (player.isNew() && world.players().size() <= ANNOUNCED_UP_TO) {
                world.broadcast(new Joined(player.name(), player.avatar().score()));
            }
            for (Record command : player.commands()) {
                if (command instanceof Say say) {
                    world.broadcast(
                            new Said(player.name(), say.text.substring(0, Math.min(CHAT_LENGTH, say.text.length()))));
                }
            }
        }
        new Combat(world).run();
    }
}
