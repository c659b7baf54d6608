package dev.ems.cli.bots;

import com.google.common.base.Throwables;
import dev.ems.client.Account;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.LinkStats;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.WorldInfo;
import dev.ems.client.WorldOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.client.internal.net.NetworkClient;
import dev.ems.game.Game;
import dev.ems.referee.games.GameLoader;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cluster.CachingSignatures;
import dev.ems.sim.internal.report.DelayHistogram;
import dev.ems.sim.internal.report.RunStatistics;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Bots that share one SDK client. */
public final class BotGroup implements AutoCloseable {
    /** More logins at once would only queue, and starve the rounds of those who are in already. */
    static final int JOINING_AT_ONCE = 6;

    /** A busy cluster refuses new worlds for a while. */
    private static final int CREATE_TRIES = 30;

    private record Bot(
            String name, Session<?, ?> session, @Nullable Cheat cheat) {}

    private final NetworkClient client;
    private final Game<?, ?> game;
    private final JoinOptions options;
    private final BotPlan plan;
    private final int seats;
    private final int joining;
    private final DelayHistogram starts = new DelayHistogram();
    private final RunStatistics statistics = new RunStatistics(() -> System.nanoTime() / 1000);
    private final List<Bot> bots = new CopyOnWriteArrayList<>();
    private final List<EmsException> refusals = new CopyOnWriteArrayList<>();

    public BotGroup(Path clusterFile, BotPlan plan) {
        this(clusterFile, plan, 0, JOINING_AT_ONCE);
    }

    /** With {@code seats} above 0, every so many bots play in a private world that the first of them makes. */
    public BotGroup(Path clusterFile, BotPlan plan, int seats, int joining) {
        this.joining = joining;
        this.seats = seats;
        ClusterFile cluster = ClusterFile.read(clusterFile);
        String name = cluster.game().orElse("arena");
        JoinOptions inWorld = JoinOptions.defaults().withWorld(cluster.world().orElse(""));
        this.game = GameLoader.load(cluster.gameJar().map(Path::of).stream().toList())
                .named(name)
                .orElseThrow(() -> new IllegalArgumentException(
                        clusterFile + " names the game '" + name + "', but no jar that holds it"))
                .game();
        this.options = plan.relayOnly() ? inWorld.withRelayOnly() : inWorld;
        this.plan = plan;
        this.client = new NetworkClient(cluster.auth(), cluster.trust(), new CachingSignatures());
    }

    /** Returns once each bot has joined or been refused. Throws the refusal if not one got in. */
    @SuppressWarnings("FutureReturnValueIgnored") // Each join's outcome is noted as it releases its permit.
    public void join(BooleanSupplier cancelled) throws InterruptedException {
        Semaphore permits = new Semaphore(joining);
        int honest = plan.players() - plan.cheaters();
        CompletableFuture<JoinOptions> world = CompletableFuture.completedFuture(options);
        for (int i = 0;
                i < plan.players() && !cancelled.getAsBoolean() && (refusals.isEmpty() || !bots.isEmpty());
                i++) {
            permits.acquire();
            Cheat cheat = i < honest ? null : plan.cheat().create(i - honest);
            String name = cheat == null ? "bot-" + (i + 1) : "cheater-" + (i - honest + 1);
            CompletableFuture<Account> account = client.logInAsGuest(name);
            CompletableFuture<JoinOptions> joined = seats > 0 && i % seats == 0
                    ? account.thenCompose(host -> makeAndJoin(host, cheat))
                    : world.thenCompose(chosen -> account.thenCompose(guest -> join(game, guest, chosen, cheat))
                            .thenApply(unused -> chosen));
            world = seats > 0 && i % seats == 0 ? joined : world;
            joined.whenComplete((unused, failure) -> {
                if (failure != null) {
                    refusals.add(
                            failure.getCause() instanceof EmsException refusal
                                    ? refusal
                                    : new EmsException(Reason.UNKNOWN, failure.toString()));
                }
                permits.release();
            });
        }
        permits.acquire(joining);
        if (bots.isEmpty() && !refusals.isEmpty()) {
            throw refusals.get(0);
        }
    }

    /** Completes with the way into the new world. */
    private CompletableFuture<JoinOptions> makeAndJoin(Account host, @Nullable Cheat cheat) {
        long startedAtNs = System.nanoTime();
        return makeWorld(host, CREATE_TRIES)
                .thenApply(made -> options.withWorld("").withCode(made.code().orElseThrow()))
                .thenCompose(chosen -> join(game, host, chosen, cheat).thenApply(unused -> {
                    synchronized (starts) {
                        starts.record((System.nanoTime() - startedAtNs) / 1000);
                    }
                    return chosen;
                }));
    }

    private CompletableFuture<WorldInfo> makeWorld(Account host, int tries) {
        return client.createWorld(host, game, WorldOptions.byCode().withCapacity(seats))
                .exceptionallyComposeAsync(
                        failure -> tries > 1
                                        && Throwables.getRootCause(failure) instanceof EmsException refusal
                                        && refusal.isRetryable()
                                ? makeWorld(host, tries - 1)
                                : CompletableFuture.failedFuture(failure),
                        CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS));
    }

    private <A extends Record, I extends Record> CompletableFuture<Void> join(
            Game<A, I> typed, Account account, JoinOptions chosen, @Nullable Cheat cheat) {
        Consumer<Session<A, I>> play = plan.workload().bot(typed, new SplittableRandom());
        AtomicReference<@Nullable Session<A, I>> joined = new AtomicReference<>();
        RunStatistics.Probe probe = statistics.probe(
                chosen.code(),
                account.name(),
                cheat == null,
                () -> Optional.ofNullable(joined.get()).ifPresent(play));
        return client.join(account, typed, chosen.withListener(probe), cheat == null ? CheatHooks.HONEST : cheat)
                .thenAccept(session -> {
                    joined.set(session);
                    probe.follow(session);
                    bots.add(new Bot(account.name(), session, cheat));
                });
    }

    /** The report's figures on the worlds that the bots have made. */
    Map<String, Object> worldFigures() {
        synchronized (starts) {
            return seats == 0 ? Map.of() : Map.of("world_start_ms", starts.summary());
        }
    }

    public RunStatistics tally() {
        return statistics;
    }

    /** Why bots could not join. */
    public List<EmsException> refusals() {
        return List.copyOf(refusals);
    }

    /** The links of the bots that are still in the world. */
    public List<LinkStats> playing() {
        return bots.stream()
                .filter(bot -> !bot.session.ended().isDone())
                .map(bot -> bot.session.stats())
                .toList();
    }

    /** Those who have had the chance to cheat, and taken it. */
    public List<String> cheaters() {
        return bots.stream()
                .filter(bot -> bot.cheat != null && bot.cheat.hasCheated())
                .map(Bot::name)
                .toList();
    }

    /** Those whose referee has told them that they are convicted. */
    public List<String> convicted() {
        return bots.stream()
                .filter(bot -> bot.session
                        .ended()
                        .thenApply(end -> end.reason() == Reason.CONVICTED)
                        .getNow(false))
                .map(Bot::name)
                .toList();
    }

    @Override
    public void close() {
        client.close();
    }
}
