package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.client.JoinOptions;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cheat.LatencyLie;
import dev.ems.sim.internal.cheat.MoveCopier;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.run.CheckedCluster;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/** A bot that looks ahead, against a fair coin. The victim is 100 ms from the mirror, the cheater 10 ms, and they are 20 ms apart. */
public final class LookAheadTrial {
    private static final long[][] DELAYS_US = {
        {0, 100_000, 10_000, 10_000}, {100_000, 0, 20_000, 2_000}, {10_000, 20_000, 0, 2_000}, {10_000, 2_000, 2_000, 0}
    };

    /** What helps the cheater. */
    public enum Help {
        NONE,
        ACCOMPLICE,
        FAKED_LATENCY
    }

    private LookAheadTrial() {}

    /** The cheater's share of so many duels. */
    public static double wins(Exchange exchange, Help help, int duels) {
        SimCluster<MatchingPennies.Score, MatchingPennies.Coin> cluster = new SimCluster<>(
                new MatchingPennies(),
                WorldSettingsRules.withExchange(
                                WorldSettingsRules.defaults("pennies").setMaxRoundUs(50_000), exchange)
                        .build(),
                new CheapSignatures(),
                new DelayModel.Table(DELAYS_US, 0),
                0,
                0,
                1);
        cluster.addMirror(0);
        CheckedCluster<MatchingPennies.Score, MatchingPennies.Coin> run =
                new CheckedCluster<>(cluster, cluster.network().geography().longestUs());
        int victim = join(run, "ann", 1, CheatHooks.HONEST).playerId();
        Map<Long, byte[]> moves = new HashMap<>();
        if (help == Help.ACCOMPLICE) {
            join(run, "mal", 3, new MoveCopier(victim, exchange, moves, false, CheatHooks.HONEST));
        }
        long eve = join(
                        run,
                        "eve",
                        2,
                        new MoveCopier(
                                victim,
                                exchange,
                                moves,
                                true,
                                help == Help.FAKED_LATENCY
                                        ? new LatencyLie(LatencyLie.Lie.ECHOED_SLIGHTLY)
                                        : CheatHooks.HONEST))
                .account();
        Supplier<MatchingPennies.Score> score = () ->
                requireNonNull(cluster.state().orElseThrow().playerOf(eve)).avatar();
        run.run(5);
        MatchingPennies.Score before = score.get();
        run.await(duels + " duels", () -> score.get().duels() - before.duels() >= duels, duels);
        return (score.get().wins() - before.wins()) / (double) (score.get().duels() - before.duels());
    }

    private static SimClient<MatchingPennies.Score, MatchingPennies.Coin> join(
            CheckedCluster<MatchingPennies.Score, MatchingPennies.Coin> run, String name, int site, CheatHooks hooks) {
        RandomGenerator coin = run.cluster.splitRandom();
        int number = run.cluster.clients().size();
        SimClient<MatchingPennies.Score, MatchingPennies.Coin> client = run.cluster.join(
                name,
                site,
                JoinOptions.defaults().withListener(new SessionListener() {
                    @Override
                    public void beforeRound() {
                        run.cluster.clients().get(number).session().send(new MatchingPennies.Coin(coin.nextInt(1, 3)));
                    }
                }),
                hooks);
        run.await(name + " to join", client::isPlaying, 10);
        return client;
    }
}
