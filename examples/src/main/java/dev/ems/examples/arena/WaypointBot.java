package dev.ems.examples.arena;

import dev.ems.client.Session;
import dev.ems.client.View;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Walks between random waypoints at 2 units a second, and never fights. Call it once a round. */
public final class WaypointBot implements Consumer<Session<Arena.Avatar, Arena.Input>> {
    private final Waypoints waypoints;

    public WaypointBot(RandomGenerator random) {
        waypoints = new Waypoints(random);
    }

    @Override
    public void accept(Session<Arena.Avatar, Arena.Input> session) {
        View<Arena.Avatar> view = session.view();
        session.events();
        session.send(new Arena.Input(
                waypoints.heading(view.self().position(), view.worldSize()), Arena.Gait.WALK, false, 0));
    }
}
