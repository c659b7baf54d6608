package dev.ems.sim.internal.fault;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.exchange.Schemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.Observer;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Scheduler;
import dev.ems.sim.internal.run.Seeds;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One seed's faults, overlapping at random. Once they stop, everything must come back, with every coin counted once. */
public final class FaultSeed {
    private static final long FAULTS_BEGIN_WITHIN_US = 6 * Rig.SECOND;
    private static final int RECOVERY_SECONDS = 45;

    private final RandomGenerator random;
    private final Rig rig;
    private final List<Payer> payers = new ArrayList<>();
    private final Saboteur saboteur;
    private final Map<String, Long> covered = new TreeMap<>();

    private FaultSeed(long seed, Exchange exchange, Consumer<String> trace) {
        random = new SplittableRandom(seed);
        WorldSettings.Builder settings = Settings.withExchange(Settings.defaults("yard"), exchange);
        covered.put("under " + Schemes.name(exchange), 1L);
        if (exchange == Exchange.OPEN && random.nextInt(6) == 0) {
            Settings.withTrailingStates(settings);
        }
        Geography geography = new Geography.Uniform(
                random.nextLong(2_000, 120_000), random.nextLong(2_000, 100_000), random.nextLong(500, 80_000));
        SimCluster<Yard.Walker, Yard.Pace> cluster =
                new SimCluster<>(new Yard(), settings.build(), new CheapSignatures(), geography, 0, 200, seed);
        Map<SimMirror<?, ?>, Corruptible> games = new LinkedHashMap<>();
        for (int left = random.nextInt(1, 5); left > 0; left--) {
            SimMirror<Yard.Walker, Yard.Pace> mirror = cluster.addMirror(0);
            games.put(mirror, new Corruptible());
            mirror.withGame(requireNonNull(games.get(mirror)));
        }
        cluster.observe(new Observer() {
            @Override
            public void logged(SimMirror<?, ?> mirror, String message, @Nullable Throwable cause) {
                trace.accept(cluster.scheduler().nowUs() / 1000 + " ms: " + mirror.name() + ": " + message);
            }
        });
        rig = new Rig(cluster);
        for (int left = random.nextInt(2, 5); left > 0; left--) {
            payers.add(new Payer(rig, "player-" + left, random));
        }
        saboteur = new Saboteur(rig, games, payers, random);
    }

    /**
     * Throws an {@link AssertionError} if an invariant breaks or something does not recover.
     *
     * @param trace gets a line for each fault, and for each that a mirror logs
     * @return how often each fault came
     */
    public static Map<String, Long> run(long seed, Consumer<String> trace) {
        FaultSeed run = new FaultSeed(seed, Seeds.exchangeOf(seed), trace);
        run.suffer(trace);
        run.recover();
        run.countCoins();
        return run.covered;
    }

    private void suffer(Consumer<String> trace) {
        rig.run(1);
        Scheduler scheduler = rig.cluster.scheduler();
        long lastUs = 0;
        for (int left = random.nextInt(1, 6); left > 0; left--) {
            Fault fault = List.of(Fault.values()).get(random.nextInt(Fault.values().length));
            long startUs = random.nextLong(FAULTS_BEGIN_WITHIN_US);
            // Short faults meet the most races, and long ones the timeouts.
            long lengthUs = random.nextLong(random.nextInt(20) == 0 ? 65 * Rig.SECOND : 7 * Rig.SECOND);
            lastUs = Math.max(lastUs, startUs + lengthUs);
            covered.merge(fault.toString(), 1L, Long::sum);
            scheduler.after(startUs, () -> {
                trace.accept(scheduler.nowUs() / 1000 + " ms: " + fault + ", for " + lengthUs / 1000 + " ms");
                scheduler.after(lengthUs, saboteur.cause(fault));
            });
        }
        rig.cluster.run(lastUs + 1);
    }

    private void recover() {
        payers.forEach(payer -> payer.paying = false);
        long[] restingSinceUs = {0};
        rig.await(
                "every mirror and player to recover",
                () -> {
                    rig.cluster.mirrors().forEach(saboteur::revive);
                    payers.forEach(this::rejoinIfEntitled);
                    boolean resting = rig.cluster.mirrors().stream().allMatch(SimMirror::isServing)
                            && payers.stream().allMatch(Payer::isAtRest)
                            && rig.cluster.mirrors().stream()
                                    .allMatch(mirror -> mirror.engine()
                                                    .orElseThrow()
                                                    .status()
                                                    .members()
                                            == rig.cluster.mirrors().size());
                    restingSinceUs[0] =
                            resting && restingSinceUs[0] > 0 ? restingSinceUs[0] : resting ? rig.nowUs() : 0;
                    return resting && rig.nowUs() - restingSinceUs[0] > 3 * Rig.SECOND;
                },
                RECOVERY_SECONDS);
        List<Long> rounds = payers.stream()
                .map(payer -> payer.guest.session().stats().confirmedRound())
                .toList();
        rig.invariants.finish();
        for (int i = 0; i < payers.size(); i++) {
            if (payers.get(i).guest.session().stats().confirmedRound() <= rounds.get(i)) {
                throw new AssertionError("the world does not advance for " + payers.get(i).name);
            }
        }
    }

    /** A first join may be refused for now, and of two logins either may win. Any other end is a lost session. */
    private void rejoinIfEntitled(Payer payer) {
        EmsException end = payer.guest.session().ended().getNow(null);
        if (end == null) {
            return;
        }
        boolean neverJoined = payer.guest.client.engine().joined().isCompletedExceptionally();
        if (!(neverJoined && (end.isRetryable() || end.reason() == Reason.TICKET_EXPIRED))
                && end.reason() != Reason.REPLACED
                && end.reason() != Reason.LEFT) {
            throw new AssertionError(payer.name + " lost its session: " + end.reason() + ", " + end.getMessage());
        }
        payer.reconnect();
    }

    private void countCoins() {
        boolean refounded = rig.cluster.state().orElseThrow().history() > 1;
        for (Payer payer : payers) {
            int coins = rig.truth(payer.guest).coins();
            // Going back to a checkpoint can lose the commands of a session that does not outlive it.
            if (coins > payer.sent || (coins < payer.confirmed && !refounded)) {
                throw new AssertionError("Durability is broken: " + payer.name + " has " + coins + " coins, of "
                        + payer.sent + " sent and " + payer.confirmed + " confirmed");
            }
            covered.merge("commands confirmed", (long) payer.confirmed, Long::sum);
            covered.merge(
                    "confirmed commands lost with a checkpoint",
                    (long) Math.max(0, payer.confirmed - coins),
                    Long::sum);
        }
        covered.put("epochs", (long) rig.cluster.database().epochs().size());
        covered.put("restarts from a checkpoint", refounded ? 1L : 0);
    }
}
