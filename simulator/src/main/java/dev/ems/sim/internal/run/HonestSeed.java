package dev.ems.sim.internal.run;

import dev.ems.client.Session;
import dev.ems.game.Game;
import dev.ems.master.engine.MasterMetrics;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.internal.net.LinkConditions;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** A small crowd of honest players, on a bad network that one seed draws. */
public final class HonestSeed {
    private static final double MOST_LOSS = 0.3;

    private HonestSeed() {}

    /**
     * Throws an {@link AssertionError} if an invariant breaks, or if anyone is convicted, suspected or lost.
     *
     * @return what the run covered
     */
    public static <A extends Record, I extends Record> Map<String, Long> run(
            Game<A, I> game, Function<RandomGenerator, Consumer<Session<A, I>>> bot, long seed) {
        RandomGenerator random = new SplittableRandom(seed);
        WorldSettings.Builder settings = WorldSettingsRules.withExchange(
                        WorldSettingsRules.defaults(game.spec().name()), ExchangeRotation.exchangeOf(seed))
                .setSize(random.nextInt(60, 250));
        if (settings.getExchange() == Exchange.OPEN && random.nextInt(4) == 0) {
            WorldSettingsRules.withTrailingStates(settings);
        }
        int players = random.nextInt(3, 9);
        ScenarioRun<A, I> run = new ScenarioRun<>(new Scenario<>(
                game,
                settings.build(),
                Scenario.Layout.uniform(
                        random.nextInt(1, 5),
                        random.nextLong(2_000, 250_000),
                        random.nextLong(2_000, 200_000),
                        random.nextLong(1_000, 100_000)),
                new Scenario.Conditions(weather(random), weather(random), random.nextDouble(0.1), 500),
                Scenario.Cast.honest(players, bot),
                15 * CheckedCluster.SECOND,
                seed));
        Map<String, Object> report = run.play(share -> {});
        if (!run.statistics.lostSessions().isEmpty()
                || !Long.valueOf(players).equals(report.get("players"))
                || !run.cluster.master().suspicions().isEmpty()) {
            throw new AssertionError("of " + players + " players, " + report.get("players") + " joined, "
                    + run.statistics.lostSessions() + " were lost and " + report.get("suspicions") + " suspected");
        }
        return Map.of(
                "players",
                (long) players,
                "updates",
                run.count(RefereeMetrics.Activity.UPDATES),
                "corrections",
                run.count(RefereeMetrics.Activity.CORRECTIONS),
                "hashes compared",
                run.cluster.master().metrics().activity().get(MasterMetrics.Activity.SIGHTINGS),
                "convictions",
                (long) run.cluster.master().verdicts().size());
    }

    private static LinkConditions weather(RandomGenerator random) {
        return new LinkConditions(
                random.nextLong(80_000),
                random.nextDouble(MOST_LOSS),
                random.nextDouble(1, 4),
                random.nextDouble(0.05),
                random.nextDouble(0.1));
    }
}
