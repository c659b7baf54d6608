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
import dev.ems.sim.internal.cluster.SimClient;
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

/**
 * One seed's faults, overlapping at random, in one world or in two that players move between. Once they stop, everything
 * must come back, with every coin and purchase counted once, and with as many gems as there were.
 */
public final class FaultSeed {
    private static final long FAULTS_BEGIN_WITHIN_US = 6 * Rig.SECOND;
    private static final int RECOVERY_SECONDS = 45;

    private final RandomGenerator random;
    private final Consumer<String> trace;
    private final Scheduler scheduler;
    private final List<Rig> worlds = new ArrayList<>();
    private final Map<SimMirror<?, ?>, Corruptible> games = new LinkedHashMap<>();
    private final List<Payer> payers = new ArrayList<>();
    private final Saboteur saboteur;
    private final GemAudit audit;
    private final Map<String, Long> covered = new TreeMap<>();

    private FaultSeed(long seed, Consumer<String> trace, Consumer<SimMirror<?, ?>> eachMirror) {
        this.random = new SplittableRandom(seed);
        this.trace = trace;
        Exchange exchange = Seeds.exchangeOf(seed);
        WorldSettings.Builder settings = Settings.withExchange(Settings.defaults("yard"), exchange);
        count("under " + Schemes.name(exchange), 1);
        if (exchange == Exchange.OPEN && random.nextInt(6) == 0) {
            Settings.withTrailingStates(settings);
        }
        Geography geography = new Geography.Uniform(
                random.nextLong(2_000, 120_000), random.nextLong(2_000, 100_000), random.nextLong(500, 80_000));
        SimCluster<Yard.Walker, Yard.Pace> first =
                new SimCluster<>(new Market(), settings.build(), new CheapSignatures(), geography, 0, 200, seed);
        scheduler = first.scheduler();
        start(first, random.nextInt(1, 5), eachMirror);
        if (random.nextInt(3) == 0) {
            start(first.addWorld(), random.nextInt(1, 3), eachMirror);
        }
        audit = new GemAudit(first);
        for (int left = random.nextInt(2, 5); left > 0; left--) {
            payers.add(new Payer(worlds.get(0), "player-" + left, random));
        }
        saboteur = new Saboteur(worlds, games, payers, random);
    }

    /**
     * Throws an {@link AssertionError} if an invariant breaks or something does not recover.
     *
     * @param trace gets a line for each fault, and for each that a mirror logs
     * @return how often each fault came
     */
    public static Map<String, Long> run(long seed, Consumer<String> trace) {
        return run(seed, trace, mirror -> {});
    }

    /** Runs a seed on mirrors that the caller may break on purpose before they start. */
    public static Map<String, Long> run(long seed, Consumer<String> trace, Consumer<SimMirror<?, ?>> eachMirror) {
        FaultSeed run = new FaultSeed(seed, trace, eachMirror);
        run.suffer();
        run.recover();
        run.countPossessions();
        return run.covered;
    }

    private void start(SimCluster<Yard.Walker, Yard.Pace> world, int mirrors, Consumer<SimMirror<?, ?>> eachMirror) {
        for (int left = mirrors; left > 0; left--) {
            SimMirror<Yard.Walker, Yard.Pace> mirror = world.addMirror(0);
            games.put(mirror, new Corruptible());
            mirror.withGame(requireNonNull(games.get(mirror)));
            eachMirror.accept(mirror);
        }
        world.observe(new Observer() {
            @Override
            public void logged(SimMirror<?, ?> mirror, String message, @Nullable Throwable cause) {
                note("world " + world.world().getId() + ", " + mirror.name() + ": " + message);
            }

            @Override
            public void founded(long history) {
                count("restarts from a checkpoint", history > 1 ? 1 : 0);
            }

            @Override
            public void closed() {
                count("worlds closed", 1);
            }
        });
        worlds.add(new Rig(world));
    }

    private void suffer() {
        worlds.get(0).run(1);
        long lastUs = 0;
        for (int left = random.nextInt(1, 6); left > 0; left--) {
            Fault fault = List.of(Fault.values()).get(random.nextInt(Fault.values().length));
            long startUs = random.nextLong(FAULTS_BEGIN_WITHIN_US);
            // Short faults meet the most races, and long ones the timeouts.
            long lengthUs = random.nextLong(
                    random.nextInt(20) == 0
                            ? 65 * Rig.SECOND
                            : (fault == Fault.CUT_OFF_WITH_SPARE ? 14 : 7) * Rig.SECOND);
            lastUs = Math.max(lastUs, startUs + lengthUs);
            count(fault.toString(), 1);
            scheduler.after(startUs, () -> {
                note(fault + ", for " + lengthUs / 1000 + " ms");
                scheduler.after(lengthUs, saboteur.cause(fault));
            });
        }
        for (int trips = worlds.size() > 1 ? 2 * payers.size() : 0; trips > 0; trips--) {
            Payer payer = payers.get(trips % payers.size());
            count("trips between worlds", 1);
            scheduler.after(random.nextLong(lastUs + 1), () -> saboteur.travel(payer));
        }
        worlds.get(0).cluster.run(lastUs + 1);
    }

    private void recover() {
        payers.forEach(payer -> payer.paying = false);
        long[] restingSinceUs = {0};
        boolean recovered = worlds.get(0)
                .cluster
                .runUntil(
                        () -> {
                            openWorlds()
                                    .forEach(world -> world.cluster.mirrors().forEach(saboteur::revive));
                            payers.forEach(this::rejoinIfEntitled);
                            boolean resting = openWorlds().stream().allMatch(FaultSeed::isWhole)
                                    && payers.stream().allMatch(Payer::isAtRest);
                            restingSinceUs[0] = resting && restingSinceUs[0] > 0
                                    ? restingSinceUs[0]
                                    : resting ? scheduler.nowUs() : 0;
                            return resting && scheduler.nowUs() - restingSinceUs[0] > 3 * Rig.SECOND;
                        },
                        RECOVERY_SECONDS * Rig.SECOND);
        if (!recovered) {
            throw new AssertionError("after " + RECOVERY_SECONDS + " s, "
                    + openWorlds().stream().filter(world -> !isWhole(world)).count()
                    + " worlds lack mirrors, and these players have not recovered: "
                    + payers.stream().filter(payer -> !payer.isAtRest()).toList());
        }
        List<Long> rounds = payers.stream()
                .map(payer -> payer.guest.session().stats().confirmedRound())
                .toList();
        openWorlds().forEach(world -> world.invariants.finish());
        for (int i = 0; i < payers.size(); i++) {
            if (payers.get(i).guest.session().stats().confirmedRound() <= rounds.get(i)) {
                throw new AssertionError("the world does not advance for " + payers.get(i).name);
            }
        }
    }

    private List<Rig> openWorlds() {
        return worlds.stream()
                .filter(world -> !world.cluster.database().isClosed())
                .toList();
    }

    private static boolean isWhole(Rig world) {
        List<SimMirror<Yard.Walker, Yard.Pace>> mirrors = world.cluster.mirrors();
        return mirrors.stream()
                .allMatch(mirror -> mirror.isServing()
                        && mirror.engine().orElseThrow().status().members() == mirrors.size());
    }

    /** A first join may be refused for now, and of two logins either may win. Any other end is a lost session. */
    private void rejoinIfEntitled(Payer payer) {
        EmsException end = payer.guest.session().ended().getNow(null);
        if (end == null) {
            return;
        }
        if (payer.rig.cluster.database().isClosed()
                || (end.reason() == Reason.GAME_FAILED && !payer.rig.equals(worlds.get(0)))) {
            payer.moveTo(worlds.get(0));
            return;
        }
        boolean neverJoined = payer.guest.client.engine().joined().isCompletedExceptionally();
        if (!(neverJoined && (end.isRetryable() || end.reason() == Reason.TICKET_EXPIRED))
                && end.reason() != Reason.REPLACED
                && end.reason() != Reason.LEFT) {
            throw new AssertionError(payer.name + " lost its session: " + end.reason() + ", " + end.getMessage());
        }
        // Two clients of one account in two worlds would take the avatar from each other for ever.
        worlds.forEach(world -> world.cluster.clients().stream()
                .filter(client ->
                        client.name().equals(payer.name) && !client.engine().hasEnded())
                .forEach(SimClient::kill));
        payer.reconnect();
    }

    private void countPossessions() {
        audit.audit();
        boolean wentBack =
                covered.getOrDefault("restarts from a checkpoint", 0L) + covered.getOrDefault("worlds closed", 0L) > 0;
        for (Payer payer : payers) {
            int coins = payer.rig.truth(payer.guest).coins();
            // Going back to a checkpoint can lose the commands of a session that does not outlive it.
            if (coins > payer.sent || (coins < payer.confirmed && !wentBack)) {
                throw new AssertionError("Durability is broken: " + payer.name + " has " + coins + " coins, of "
                        + payer.sent + " sent and " + payer.confirmed + " confirmed");
            }
            int purchases = payer.guest
                    .session()
                    .view()
                    .secret(Market.Purse.class)
                    .orElse(Market.FIRST_PURSE)
                    .purchases();
            if (purchases > payer.purchasesSent || purchases < payer.purchasesStored) {
                throw new AssertionError("Durability is broken: " + payer.name + " has " + purchases + " purchases, of "
                        + payer.purchasesSent + " sent and " + payer.purchasesStored + " stored");
            }
            count("commands confirmed", payer.confirmed);
            count("commands stored", payer.purchasesStored);
            count("confirmed commands lost with a checkpoint", Math.max(0, payer.confirmed - coins));
        }
        worlds.forEach(
                world -> count("epochs", world.cluster.database().epochs().size()));
        count("gem audits", audit.audits());
    }

    private void note(String what) {
        trace.accept(scheduler.nowUs() / 1000 + " ms: " + what);
    }

    private void count(String what, long amount) {
        covered.merge(what, amount, Long::sum);
    }
}
