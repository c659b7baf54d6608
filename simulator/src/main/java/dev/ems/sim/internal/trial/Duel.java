package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.client.JoinOptions;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.cheat.LatencyLie;
import dev.ems.sim.internal.cheat.Peeker;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.run.Rehearsal;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/** A bot that looks ahead, against a fair coin. The victim is 100 ms from the mirror, the cheater 10 ms, and they are 20 ms apart. */
public final class Duel {
    private static final long[][] DELAYS_US = {
        {0, 100_000, 10_000, 10_000}, {100_000, 0, 20_000, 2_000}, {10_000, 20_000, 0, 2_000}, {10_000, 2_000, 2_000, 0}
    };

    /** What helps the cheater. */
    public enum Help {
        NONE,
        ACCOMPLICE,
        FAKED_LATENCY
    }

    private Duel() {}

    /** The cheater's share of so many duels. */
    public static double wins(Exchange exchange, Help help, int duels) {
        SimCluster<Pennies.Score, Pennies.Coin> cluster = new SimCluster<>(
                new Pennies(),
                Settings.withExchange(Settings.defaults("pennies").setMaxRoundUs(50_000), exchange)
                        .build(),
                new CheapSignatures(),
                new Geography.Table(DELAYS_US, 0),
                0,
                0,
                1);
        cluster.addMirror(0);
        Rehearsal<Pennies.Score, Pennies.Coin> run =
                new Rehearsal<>(cluster, cluster.network().geography().longestUs());
        int victim = join(run, "ann", 1, Conduct.HONEST).playerId();
        Map<Long, byte[]> moves = new HashMap<>();
        if (help == Help.ACCOMPLICE) {
            join(run, "mal", 3, new Peeker(victim, exchange, moves, false, Conduct.HONEST));
        }
        long eve = join(
                        run,
                        "eve",
                        2,
                        new Peeker(
                                victim,
                                exchange,
                                moves,
                                true,
                                help == Help.FAKED_LATENCY
                                        ? new LatencyLie(LatencyLie.Lie.ECHOED_SLIGHTLY)
                                        : Conduct.HONEST))
                .account();
        Supplier<Pennies.Score> score = () ->
                requireNonNull(cluster.state().orElseThrow().playerOf(eve)).avatar();
        run.run(5);
        Pennies.Score before = score.get();
        run.await(duels + " duels", () -> score.get().duels() - before.duels() >= duels, duels);
        return (score.get().wins() - before.wins()) / (double) (score.get().duels() - before.duels());
    }

    private static SimClient<Pennies.Score, Pennies.Coin> join(
            Rehearsal<Pennies.Score, Pennies.Coin> run, String name, int site, Conduct conduct) {
        RandomGenerator coin = run.cluster.splitRandom();
        int number = run.cluster.clients().size();
        SimClient<Pennies.Score, Pennies.Coin> client = run.cluster.join(
                name,
                site,
                JoinOptions.defaults().withListener(new SessionListener() {
                    @Override
                    public void beforeRound() {
                        run.cluster.clients().get(number).session().send(new Pennies.Coin(coin.nextInt(1, 3)));
                    }
                }),
                conduct);
        run.await(name + " to join", client::isPlaying, 10);
        return client;
    }
}
