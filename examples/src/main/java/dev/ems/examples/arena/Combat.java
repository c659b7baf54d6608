package dev.ems.examples.arena;

import dev.ems.examples.arena.Arena.Ammunition;
import dev.ems.examples.arena.Arena.Avatar;
import dev.ems.examples.arena.Arena.Input;
import dev.ems.examples.arena.Arena.Killed;
import dev.ems.examples.arena.Arena.Pickup;
import dev.ems.examples.arena.Arena.Reload;
import dev.ems.examples.arena.Arena.Shot;
import dev.ems.game.Entity;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.World;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One round of the arena's fighting. Pickups come only from fights, so a peaceful world has none. */
final class Combat {
    private static final Ammunition FULL = new Ammunition(Arena.MAGAZINE, 3 * Arena.MAGAZINE);
    private static final int DAMAGE = 25;
    private static final double BODY_RADIUS = 2;
    private static final double REACH = 3;
    private static final double SHOT_SECONDS = 0.4;
    private static final double RELOAD_SECONDS = 1;
    private static final double RESPAWN_SECONDS = 3;
    private static final int MAX_PICKUPS = 200;

    private final World<Avatar, Input> world;
    private final Map<Integer, Double> waits = new TreeMap<>();

    Combat(World<Avatar, Input> world) {
        this.world = world;
    }

    void run() {
        for (Timers.Timer timer : world.state(Timers.class).map(Timers::running).orElse(List.of())) {
            if (timer.seconds() > world.step().seconds()) {
                waits.put(timer.player(), timer.seconds() - world.step().seconds());
            }
        }
        for (Player<Avatar, Input> player : world.players()) {
            if (!waits.containsKey(player.id())) {
                act(player);
            }
        }
        List<Entity<Pickup>> pickups = world.entities(Pickup.class);
        pickups.subList(0, Math.max(0, pickups.size() - MAX_PICKUPS))
                .forEach(oldest -> world.removeEntity(oldest.id()));
        pickups.forEach(this::offer);
        world.setState(new Timers(waits.entrySet().stream()
                .map(wait -> new Timers.Timer(wait.getKey(), wait.getValue()))
                .toList()));
    }

    private void act(Player<Avatar, Input> player) {
        Ammunition ammunition = ammunitionOf(player);
        player.setSecret(ammunition);
        if (!player.avatar().isAlive()) {
            double size = world.step().worldSize();
            Position at = new Position(
                    world.random().nextDouble() * size, world.random().nextDouble() * size);
            player.setAvatar(Arena.freshAvatar(at, player.avatar().score()));
            player.setSecret(FULL);
        } else if (player.secretInput(Reload.class).isPresent()) {
            int taken = Math.min(Arena.MAGAZINE - ammunition.loaded(), ammunition.spare());
            player.setSecret(new Ammunition(ammunition.loaded() + taken, ammunition.spare() - taken));
            waits.put(player.id(), RELOAD_SECONDS);
        } else if (player.input().fire() && ammunition.loaded() > 0) {
            player.setSecret(new Ammunition(ammunition.loaded() - 1, ammunition.spare()));
            waits.put(player.id(), SHOT_SECONDS);
            shoot(player);
        }
    }

    private void shoot(Player<Avatar, Input> shooter) {
        Position from = Arena.positionOf(shooter.avatar());
        int aim = shooter.input().aim();
        for (Player<Avatar, Input> target : world.playersNear(from, Arena.RANGE)) {
            Position at = Arena.positionOf(target.avatar());
            Position bullet = Compass.go(from, aim, from.distanceTo(at));
            if (target.id() != shooter.id() && target.avatar().isAlive() && bullet.distanceTo(at) <= BODY_RADIUS) {
                world.emit(from, new Shot(from, bullet, true));
                wound(target, shooter);
                return;
            }
        }
        world.emit(from, new Shot(from, Compass.go(from, aim, Arena.RANGE), false));
    }

    private void wound(Player<Avatar, Input> target, Player<Avatar, Input> shooter) {
        Avatar hit = target.avatar();
        target.setAvatar(new Avatar(hit.x(), hit.y(), Math.max(0, hit.health() - DAMAGE), hit.score()));
        if (!target.avatar().isAlive()) {
            Avatar winner = shooter.avatar();
            shooter.setAvatar(new Avatar(winner.x(), winner.y(), winner.health(), winner.score() + 1));
            waits.put(target.id(), RESPAWN_SECONDS);
            world.addEntity(Arena.positionOf(hit), new Pickup(world.random().nextBoolean()));
            world.broadcast(new Killed(shooter.name(), target.name(), winner.score() + 1));
        }
    }

    private void offer(Entity<Pickup> pickup) {
        for (Player<Avatar, Input> player : world.playersNear(pickup.position(), REACH)) {
            Avatar avatar = player.avatar();
            if (!avatar.isAlive()) {
                continue;
            }
            if (pickup.state().heals()) {
                player.setAvatar(new Avatar(avatar.x(), avatar.y(), Arena.FULL_HEALTH, avatar.score()));
            } else {
                player.setSecret(new Ammunition(ammunitionOf(player).loaded(), FULL.spare()));
            }
            world.removeEntity(pickup.id());
            return;
        }
    }

    private static Ammunition ammunitionOf(Player<Avatar, Input> player) {
        return player.secret(Ammunition.class).orElse(FULL);
    }
}
