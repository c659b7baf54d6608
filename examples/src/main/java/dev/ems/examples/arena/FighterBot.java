package dev.ems.examples.arena;

import dev.ems.client.Seen;
import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.examples.arena.Arena.Ammunition;
import dev.ems.examples.arena.Arena.Avatar;
import dev.ems.examples.arena.Arena.Input;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Roams, shoots at whoever is in range, reloads, fetches pickups and now and then says so. Call it once a round. */
public final class FighterBot implements Consumer<Session<Avatar, Input>> {
    private static final int AIM_ERROR_DEGREES = 12;

    private final RandomGenerator random;
    private final Waypoints waypoints;
    private int score = -1;

    public FighterBot(RandomGenerator random) {
        this.random = random;
        this.waypoints = new Waypoints(random);
    }

    @Override
    public void accept(Session<Avatar, Input> session) {
        View<Avatar> view = session.view();
        session.events();
        Position at = view.self().position();
        int heading = view.entities().stream()
                .map(Entity::position)
                .min(Comparator.comparingDouble(at::distanceTo))
                .map(pickup -> Compass.towards(at, pickup))
                .orElseGet(() -> waypoints.heading(at, view.worldSize()));
        Optional<Position> target = view.neighbours().stream()
                .filter(other -> other.avatar().isAlive() && other.position().distanceTo(at) < Arena.RANGE)
                .map(Seen::position)
                .min(Comparator.comparingDouble(at::distanceTo));
        boolean fire = target.isPresent() && random.nextInt(12) == 0;
        int aim = fire
                ? Math.floorMod(
                        Compass.towards(at, target.get()) + random.nextInt(-AIM_ERROR_DEGREES, AIM_ERROR_DEGREES + 1),
                        360)
                : 0;
        Input input = new Input(heading, Arena.Gait.RUN, fire, aim);
        if (view.secret(Ammunition.class)
                .filter(left -> left.loaded() == 0 && left.spare() > 0)
                .isPresent()) {
            session.send(input, new Arena.Reload());
        } else {
            session.send(input);
        }
        brag(session, view.self().avatar().score());
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A bot does not care when its chat arrives.
    private void brag(Session<Avatar, Input> session, int newScore) {
        if (score >= 0 && newScore > score) {
            session.command(new Arena.Say("That makes " + newScore));
        }
        score = newScore;
    }
}
