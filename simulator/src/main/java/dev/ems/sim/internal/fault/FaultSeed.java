package dev.ems.sim.internal.fault;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.EventScheduler;
import dev.ems.sim.internal.run.ExchangeRotation;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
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
    private static final long FAULTS_BEGIN_WITHIN_US = 6 * ScriptedCluster.SECOND;
    private static final int RECOVERY_SECONDS = 45;

    private final RandomGenerator random;
    private final Consumer<String> trace;
    private final EventScheduler scheduler;
    private final List<ScriptedCluster> worlds = new ArrayList<>();
    private final Map<SimMirror<?, ?>, FaultyGame> games = new LinkedHashMap<>();
    private final List<TradingPlayer> traders = new ArrayList<>();
    private final FaultInjector injector;
    private final GemAudit audit;
    private final Map<String, Long> covered = new TreeMap<>();

    private FaultSeed(long seed, Consumer<String> trace, Consumer<SimMirror<?, ?>> eachMirror) {
        this.random = new SplittableRandom(seed);
        this.trace = trace;
        Exchange exchange = ExchangeRotation.exchangeOf(seed);
        WorldSettings.Builder settings = WorldSettingsRules.withExchange(WorldSettingsRules.defaults("yard"), exchange);
        count("under " + ExchangeSchemes.name(exchange), 1);
        if (exchange == Exchange.OPEN && random.nextInt(6) == 0) {
            WorldSettingsRules.withTrailingStates(settings);
        }
        DelayModel geography = new DelayModel.Uniform(
                random.nextLong(2_000, 120_000), random.nextLong(2_000, 100_000), random.nextLong(500, 80_000));
        SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> first =
                new SimCluster<>(new TradingGame(), settings.build(), new CheapSignatures(), geography, 0, 200, seed);
        scheduler = first.scheduler();
        start(first, random.nextInt(1, 5), eachMirror);
        if (random.nextInt(3) == 0) {
            start(first.addWorld(), random.nextInt(1, 3), eachMirror);
        }
        audit = new GemAudit(first);
        for (int left = random.nextInt(2, 5); left > 0; left--) {
            traders.add(new TradingPlayer(worlds.get(0), "player-" + left, random));
        }
        injector = new FaultInjector(worlds, games, traders, random);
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
        run.injectFaults();
        run.recover();
        run.countPossessions();
        return run.covered;
    }

    private void start(
            SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> world,
            int mirrors,
            Consumer<SimMirror<?, ?>> eachMirror) {
        for (int left = mirrors; left > 0; left--) {
            SimMirror<ScriptedGame.Walker, ScriptedGame.Pace> mirror = world.addMirror(0);
            games.put(mirror, new FaultyGame());
            mirror.withGame(requireNonNull(games.get(mirror)));
            eachMirror.accept(mirror);
        }
        world.observe(new ClusterObserver() {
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
        worlds.add(new ScriptedCluster(world));
    }

    private void injectFaults() {
        worlds.get(0).run(1);
        long lastUs = 0;
        for (int left = random.nextInt(1, 6); left > 0; left--) {
            Fault fault = List.of(Fault.values()).get(random.nextInt(Fault.values().length));
            long startUs = random.nextLong(FAULTS_BEGIN_WITHIN_US);
            // Short faults meet the most races, and long ones the timeouts.
            long lengthUs = random.nextLong(
                    random.nextInt(20) == 0
                            ? 65 * ScriptedCluster.SECOND
                            : (fault == Fault.CUT_OFF_WITH_SPARE ? 14 : 7) * ScriptedCluster.SECOND);
            lastUs = Math.max(lastUs, startUs + lengthUs);
            count(fault.toString(), 1);
            scheduler.after(startUs, () -> {
                note(fault + ", for " + lengthUs / 1000 + " ms");
                scheduler.after(lengthUs, injector.cause(fault));
            });
        }
        for (int trips = worlds.size() > 1 ? 2 * traders.size() : 0; trips > 0; trips--) {
            TradingPlayer trader = traders.get(trips % traders.size());
            count("trips between worlds", 1);
            scheduler.after(random.nextLong(lastUs + 1), () -> injector.travel(trader));
        }
        worlds.get(0).cluster.run(lastUs + 1);
    }

    private void recover() {
        traders.forEach(trader -> trader.paying = false);
        long[] restingSinceUs = {0};
        boolean recovered = worlds.get(0)
                .cluster
                .runUntil(
                        () -> {
                            openWorlds()
                                    .forEach(world -> world.cluster.mirrors().forEach(injector::revive));
                            traders.forEach(this::rejoinIfEntitled);
                            boolean resting = openWorlds().stream().allMatch(FaultSeed::isWhole)
                                    && traders.stream().allMatch(TradingPlayer::isAtRest);
                            restingSinceUs[0] = resting && restingSinceUs[0] > 0
                                    ? restingSinceUs[0]
                                    : resting ? scheduler.nowUs() : 0;
                            return resting && scheduler.nowUs() - restingSinceUs[0] > 3 * ScriptedCluster.SECOND;
                        },
                        RECOVERY_SECONDS * ScriptedCluster.SECOND);
        if (!recovered) {
            throw new AssertionError("after " + RECOVERY_SECONDS + " s, "
                    + openWorlds().stream().filter(world -> !isWhole(world)).count()
                    + " worlds lack mirrors, and these players have not recovered: "
                    + traders.stream().filter(trader -> !trader.isAtRest()).toList());
        }
        List<Long> rounds = traders.stream()
                .map(trader -> trader.connection.session().stats().confirmedRound())
                .toList();
        openWorlds().forEach(world -> world.invariants.finish());
        for (int i = 0; i < traders.size(); i++) {
            if (traders.get(i).connection.session().stats().confirmedRound() <= rounds.get(i)) {
                throw new AssertionError("the world does not advance for " + traders.get(i).name);
            }
        }
    }

    private List<ScriptedCluster> openWorlds() {
        return worlds.stream()
                .filter(world -> !world.cluster.database().isClosed())
                .toList();
    }

    private static boolean isWhole(ScriptedCluster world) {
        List<SimMirror<ScriptedGame.Walker, ScriptedGame.Pace>> mirrors = world.cluster.mirrors();
        return mirrors.stream()
                .allMatch(mirror -> mirror.isServing()
                        && mirror.engine().orElseThrow().status().members() == mirrors.size());
    }

    /** A first join may be refused for now, and of two logins either may win. Any other end is a lost session. */
    private void rejoinIfEntitled(TradingPlayer trader) {
        EmsException end = trader.connection.session().ended().getNow(null);
        if (end == null) {
            return;
        }
        if (trader.sim.cluster.database().isClosed()
                || (end.reason() == Reason.GAME_FAILED && !trader.sim.equals(worlds.get(0)))) {
            trader.moveTo(worlds.get(0));
            return;
        }
        boolean neverJoined = trader.connection.client.engine().joined().isCompletedExceptionally();
        if (!(neverJoined && (end.isRetryable() || end.reason() == Reason.TICKET_EXPIRED))
                && end.reason() != Reason.REPLACED
                && end.reason() != Reason.LEFT) {
            throw new AssertionError(trader.name + " lost its session: " + end.reason() + ", " + end.getMessage());
        }
        // Two clients of one account in two worlds would take the avatar from each other for ever.
        worlds.forEach(world -> world.cluster.clients().stream()
                .filter(client ->
                        client.name().equals(trader.name) && !client.engine().hasEnded())
                .forEach(SimClient::kill));
        trader.reconnect();
    }

    private void countPossessions() {
        audit.audit();
        boolean wentBack =
                covered.getOrDefault("restarts from a checkpoint", 0L) + covered.getOrDefault("worlds closed", 0L) > 0;
        for (TradingPlayer trader : traders) {
            int coins = trader.sim.truth(trader.connection).coins();
            // Going back to a checkpoint can lose the commands of a session that does not outlive it.
            if (coins > trader.sent || (coins < trader.confirmed && !wentBack)) {
                throw new AssertionError("Durability is broken: " + trader.name + " has " + coins + " coins, of "
                        + trader.sent + " sent and " + trader.confirmed + " confirmed");
            }
            int purchases = trader.connection
                    .session()
                    .view()
                    .secret(TradingGame.Purse.class)
                    .orElse(TradingGame.FIRST_PURSE)
                    .purchases();
            if (purchases > trader.purchasesSent || purchases < trader.purchasesStored) {
                throw new AssertionError("Durability is broken: " + trader.name + " has " + purchases
                        + " purchases, of " + trader.purchasesSent + " sent and " + trader.purchasesStored + " stored");
            }
            count("commands confirmed", trader.confirmed);
            count("commands stored", trader.purchasesStored);
            count("confirmed commands lost with a checkpoint", Math.max(0, trader.confirmed - coins));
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
