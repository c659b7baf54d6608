package dev.ems.cli.bots;

import dev.ems.cli.examples.Example;
import dev.ems.client.Session;
import dev.ems.examples.arena.WaypointBot;
import dev.ems.game.Game;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** What the arena's bots do. */
public enum Workload {
    ARENA,
    WAYPOINT;

    /** One bot's play, to be called each round. In a game that is no example, a bot can only stand and watch. */
    @SuppressWarnings("unchecked") // The example's types have just been checked.
    public <A extends Record, I extends Record> Consumer<Session<A, I>> bot(Game<A, I> game, RandomGenerator random) {
        Example example = Example.of(game).orElse(null);
        if (example == null) {
            return Session::events;
        }
        Consumer<?> bot = example == Example.ARENA && this == WAYPOINT ? new WaypointBot(random) : example.bot(random);
        return (Consumer<Session<A, I>>) bot;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
