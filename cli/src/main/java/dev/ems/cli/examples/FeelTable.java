package dev.ems.cli.examples;

import dev.ems.client.Session;
import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.FighterBot;
import dev.ems.game.Game;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.run.Scenario;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** The figures of the three examples, and of the traffic that goes with them, on one kind of network. */
public final class FeelTable {
    public static final long JITTER_US = 10_000;
    public static final double LOSS = 0.02;
    private static final int ROUND_US = 50_000;

    private final long roundTripUs;
    private final long durationUs;
    private final long seed;

    /** The round trip is the same between two players as between a player and its mirror. */
    public FeelTable(long roundTripUs, long durationUs, long seed) {
        this.roundTripUs = roundTripUs;
        this.durationUs = durationUs;
        this.seed = seed;
    }

    public Map<String, Object> of(Example example, boolean relayed) {
        return run(
                example.game(),
                example.players().orElseThrow(),
                example::bot,
                settings -> settings.setSize(example.worldSize().orElseThrow()).setRelayOnly(relayed));
    }

    /** One player, who watches a {@link Swarm} in a world of size 100. */
    public Map<String, Object> ofSwarm() {
        return run(new Swarm(), 1, random -> session -> {}, settings -> settings.setSize(100));
    }

    /** Six fighters, who all see each other. */
    public Map<String, Object> ofArena(Exchange exchange) {
        return run(
                new Arena(),
                6,
                FighterBot::new,
                settings -> WorldSettingsRules.withExchange(settings.setSize(30), exchange));
    }

    @SuppressWarnings("unchecked") // Each caller gives its game's own bots.
    private <A extends Record, I extends Record> Map<String, Object> run(
            Game<A, I> game,
            int players,
            Function<RandomGenerator, Consumer<?>> bots,
            Consumer<WorldSettings.Builder> shape) {
        WorldSettings.Builder settings =
                WorldSettingsRules.defaults(game.spec().name()).setMaxRoundUs(ROUND_US);
        shape.accept(settings);
        LinkConditions links = new LinkConditions(JITTER_US, LOSS, 1, 0, 0);
        return ExampleRun.play(
                new Scenario<>(
                        game,
                        settings.build(),
                        Scenario.Layout.uniform(3, roundTripUs / 2, roundTripUs / 2, 5_000),
                        new Scenario.Conditions(links, links, 0, 0),
                        Scenario.Cast.<A, I>honest(players, random -> (Consumer<Session<A, I>>) bots.apply(random)),
                        durationUs,
                        seed),
                done -> {});
    }
}
