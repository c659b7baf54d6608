package dev.ems.sim;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Game;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.sim.internal.check.DeterminismCheck;
import dev.ems.sim.internal.check.PredictionMeter;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.run.CheckedCluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * A game on a whole cluster in virtual time, for tests. One seed always gives one run. It uses the calling thread alone.
 *
 * <p>Any call that advances time throws an {@link AssertionError} if the game throws on a referee, if two mirrors come to
 * differ, or if another of the library's invariants breaks.
 *
 * @param <A> the game's avatar
 * @param <I> the game's input
 */
public final class Simulation<A extends Record, I extends Record> {
    private final CheckedCluster<A, I> rehearsal;
    private final DeterminismCheck<A, I> determinism;
    private final Map<String, SimClient<A, I>> players = new HashMap<>();

    private final Map<String, PredictionMeter> meters = new HashMap<>();

    private Simulation(Builder<A, I> plan) {
        SimCluster<A, I> cluster = new SimCluster<>(
                plan.game,
                plan.settings.build(),
                new CheapSignatures(),
                new DelayModel.Uniform(plan.delayUs, plan.delayUs, plan.delayUs),
                0,
                0,
                plan.seed);
        IntStream.range(0, plan.mirrors).forEach(cluster::addMirror);
        cluster.network().setConditions(plan.conditions, plan.conditions);
        determinism = new DeterminismCheck<>(cluster);
        rehearsal = new CheckedCluster<>(cluster, plan.delayUs);
        rehearsal.invariants.setCalm(plan.conditions.isCalm());
    }

    /** Two mirrors, a world of size 500, rounds of 50 ms, 30 ms on every link, no jitter or loss, and seed 1. */
    public static <A extends Record, I extends Record> Builder<A, I> of(Game<A, I> game) {
        return new Builder<>(game);
    }

    /** Joins a player that the test steers through its session. */
    public Session<A, I> join(String name) {
        return join(name, session -> {});
    }

    /**
     * Joins a player, on the next mirror in turn, and runs until it is in. A name that has played before gets its saved
     * avatar back.
     *
     * @param script called before each of the player's rounds
     * @throws EmsException if the player is refused
     */
    public Session<A, I> join(String name, Consumer<Session<A, I>> script) {
        List<Session<A, I>> session = new ArrayList<>(1);
        List<SimMirror<A, I>> mirrors = rehearsal.cluster.mirrors();
        JoinOptions options = JoinOptions.defaults()
                .withMirror(mirrors.get(players.size() % mirrors.size()).name())
                .withListener(new SessionListener() {
                    @Override
                    public void beforeRound() {
                        session.forEach(script);
                        rehearsal.cluster.scheduler().after(0, () -> samplePrediction(name));
                    }
                });
        SimClient<A, I> client = rehearsal.cluster.join(name, 0, options, CheatHooks.HONEST);
        rehearsal.await(name + " to join", client.engine().joined()::isDone, 120);
        if (client.engine().hasEnded()) {
            throw client.session().ended().join();
        }
        session.add(client.session());
        players.put(name, client);
        meters.put(name, new PredictionMeter(rehearsal.cluster, client));
        return client.session();
    }

    private void samplePrediction(String name) {
        SimClient<A, I> client = players.get(name);
        if (client != null && client.isPlaying()) {
            requireNonNull(meters.get(name)).sample(rehearsal.cluster.rules(), client.engine());
        }
    }

    /**
     * How often and how far a player's client has guessed wrong since it joined. The keys are {@code self}, {@code neighbours}
     * if the game predicts those, and the name of each entity's record that has a motion rule.
     */
    public Map<String, Misprediction> mispredictions(String name) {
        PredictionMeter meter = meters.get(name);
        if (meter == null) {
            throw new IllegalArgumentException("nobody has joined as " + name);
        }
        Map<String, Misprediction> byKind = new TreeMap<>();
        meter.byKind()
                .forEach((kind, errors) -> byKind.put(
                        kind,
                        new Misprediction(
                                errors.guesses().get(),
                                errors.distances().getCount() / errors.guesses().doubleValue(),
                                errors.distances().getAverage(),
                                Math.max(0, errors.distances().getMax()))));
        return byKind;
    }

    public void run(Duration time) {
        rehearsal.cluster.run(TimeUnit.MICROSECONDS.convert(time));
        reportScripts();
    }

    /** Runs until the condition holds, and throws an {@link AssertionError} if it does not within the limit. */
    public void runUntil(BooleanSupplier condition, Duration limit) {
        rehearsal.await(
                "the condition",
                () -> {
                    reportScripts();
                    return condition.getAsBoolean();
                },
                limit.toNanos() / 1e9);
    }

    /** The SDK ends a session whose game code or script throws, which a test must not miss. */
    private void reportScripts() {
        players.forEach((name, client) -> {
            EmsException end = client.session().ended().getNow(null);
            if (end != null && end.reason() == Reason.GAME_FAILED) {
                throw new AssertionError(name + ": " + end.getMessage(), end.getCause());
            }
        });
    }

    /** A player's avatar as the referees have it. Empty if the player is not in the world. */
    public Optional<A> avatar(String name) {
        return Optional.ofNullable(players.get(name))
                .flatMap(client -> rehearsal.cluster.state().map(state -> state.playerOf(client.account())))
                .map(PlayerState::avatar);
    }

    /**
     * Runs each round so far once more, from a snapshot of the round before it. This covers the first 12,000 rounds.
     *
     * @throws AssertionError that names the first round and field that come out differently
     */
    public void checkDeterminism() {
        determinism.firstDifference().ifPresent(difference -> {
            throw new AssertionError(difference);
        });
    }

    /**
     * The cluster and the network to simulate.
     *
     * @param <A> the game's avatar
     * @param <I> the game's input
     */
    public static final class Builder<A extends Record, I extends Record> {
        private static final int MAX_MIRRORS = 16;
        private static final Duration MAX_DELAY = Duration.ofMillis(500);

        private final Game<A, I> game;
        private final WorldSettings.Builder settings;
        private LinkConditions conditions = LinkConditions.CALM;
        private int mirrors = 2;
        private long delayUs = 30_000;
        private long seed = 1;

        private Builder(Game<A, I> game) {
            this.game = game;
            this.settings = WorldSettingsRules.defaults(game.spec().name()).setMaxRoundUs(50_000);
        }

        /** From 1 to 16. */
        public Builder<A, I> mirrors(int count) {
            if (count < 1 || count > MAX_MIRRORS) {
                throw new IllegalArgumentException("the mirrors must be from 1 to " + MAX_MIRRORS + ", not " + count);
            }
            mirrors = count;
            return this;
        }

        public Builder<A, I> worldSize(double side) {
            settings.setSize(side);
            return this;
        }

        /** From 10 to 500 ms. */
        public Builder<A, I> round(Duration length) {
            int roundUs = (int) micros("the round", length);
            settings.setMinRoundUs(roundUs).setMaxRoundUs(roundUs);
            return this;
        }

        /** One way, on every link. Up to 500 ms. */
        public Builder<A, I> delay(Duration oneWay) {
            delayUs = micros("the delay", oneWay);
            return this;
        }

        /** Each of a player's datagrams takes up to this much longer. Up to 500 ms. */
        public Builder<A, I> jitter(Duration most) {
            conditions = new LinkConditions(micros("the jitter", most), conditions.loss(), 1, 0, 0);
            return this;
        }

        /** The share, from 0 to 1, of players' datagrams that is lost. */
        public Builder<A, I> loss(double share) {
            conditions = conditions.withLoss(share);
            return this;
        }

        public Builder<A, I> seed(long value) {
            seed = value;
            return this;
        }

        /** Starts the mirrors, and runs until they serve the world. */
        public Simulation<A, I> start() {
            return new Simulation<>(this);
        }

        private static long micros(String what, Duration time) {
            if (time.isNegative() || time.compareTo(MAX_DELAY) > 0) {
                throw new IllegalArgumentException(
                        what + " must be from 0 to " + MAX_DELAY.toMillis() + " ms, not " + time);
            }
            return TimeUnit.MICROSECONDS.convert(time);
        }
    }
}
