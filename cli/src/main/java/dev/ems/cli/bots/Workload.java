package dev.ems.cli.bots;

import dev.ems.client.Session;
import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.FighterBot;
import dev.ems.examples.arena.WaypointBot;
import dev.ems.game.Game;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** What the bots do. */
public enum Workload {
    ARENA,
    WAYPOINT;

    /** One bot's play, to be called each round. In a game other than the arena, a bot can only stand and watch. */
    @SuppressWarnings("unchecked") // The arena's types have just been checked.
    public <A extends Record, I extends Record> Consumer<Session<A, I>> bot(Game<A, I> game, RandomGenerator random) {
        if (!(game instanceof Arena)) {
            return Session::events;
        }
        Consumer<?> bot = this == ARENA ? new FighterBot(random) : new WaypointBot(random);
        return (Consumer<Session<A, I>>) bot;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
