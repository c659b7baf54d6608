package dev.ems.cli.examples;

import static java.util.Objects.requireNonNull;

import dev.ems.client.PredictedEvent;
import dev.ems.client.Seen;
import dev.ems.client.Session;
import dev.ems.client.View;
import dev.ems.game.Game;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.recording.SegmentReplayer;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.fault.Fault;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.run.CheckedCluster;
import dev.ems.sim.internal.run.Scenario;
import dev.ems.sim.internal.run.ScenarioRun;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One example's bots, on a network and through faults that a seed draws. Besides the invariants, the recording must replay,
 * each predicted event must come to an end, and once all have stopped, each view must be the truth.
 */
public final class ExampleSeed<A extends Record, I extends Record> {
    private static final List<Example> EXAMPLES = List.of(Example.SHOOTER, Example.BALL, Example.CARDS);
    private static final long SECOND = CheckedCluster.SECOND;

    private final SplittableRandom random;
    private final ScenarioRun<A, I> run;
    private final SimCluster<A, I> cluster;
    private final List<Segment> segments = new ArrayList<>();
    private final Map<String, Long> covered = new TreeMap<>();
    private final Map<Session<A, I>, Set<Long>> openEvents = new HashMap<>();
    private boolean playing = true;

    @SuppressWarnings("unchecked") // The bots are the game's own.
    private ExampleSeed(Game<A, I> game, Example example, long seed) {
        random = new SplittableRandom(seed);
        WorldSettings.Builder settings = WorldSettingsRules.defaults(game.spec().name())
                .setSize(60)
                .setRecordUs(3600 * SECOND)
                .setRelayOnly(random.nextInt(5) == 0);
        if (random.nextInt(5) == 0) {
            WorldSettingsRules.withTrailingStates(settings);
        }
        Scenario.Layout layout = Scenario.Layout.uniform(
                random.nextInt(2, 4),
                random.nextLong(2_000, 250_000),
                random.nextLong(2_000, 120_000),
                random.nextLong(1_000, 60_000));
        run = new ScenarioRun<>(new Scenario<>(
                game,
                settings.build(),
                layout,
                new Scenario.Conditions(weather(), weather(), random.nextDouble(0.1), 500),
                Scenario.Cast.<A, I>honest(
                        random.nextInt(2, 7), own -> play((Consumer<Session<A, I>>) example.bot(own))),
                0,
                seed));
        cluster = run.cluster;
        cluster.observe(new ClusterObserver() {
            @Override
            public void recorded(Segment segment) {
                segments.add(segment);
            }
        });
        count(example.toString(), 1);
    }

    /** Throws an {@link AssertionError} if anything fails, and returns what the run covered. */
    public static Map<String, Long> run(long seed) {
        Example example = EXAMPLES.get(Math.floorMod(seed, EXAMPLES.size()));
        return new ExampleSeed<>(example.game(), example, seed).run();
    }

    private LinkConditions weather() {
        return new LinkConditions(
                random.nextLong(40_000),
                random.nextDouble(0.1),
                random.nextDouble(1, 3),
                random.nextDouble(0.05),
                random.nextDouble(0.05));
    }

    private Consumer<Session<A, I>> play(Consumer<Session<A, I>> bot) {
        return session -> {
            Set<Long> open = openEvents.computeIfAbsent(session, unused -> new HashSet<>());
            for (PredictedEvent step : session.predictedEvents()) {
                count("events " + step.status().name().toLowerCase(Locale.ROOT), 1);
                if (!(step.status() == PredictedEvent.Status.SHOWN ? open.add(step.id()) : open.remove(step.id()))) {
                    throw new AssertionError(step + " is out of order");
                }
            }
            if (playing) {
                bot.accept(session);
            }
        };
    }

    private Map<String, Long> run() {
        run.invariants.setCalm(false);
        for (int left = random.nextInt(1, 4); left > 0; left--) {
            run.run(random.nextDouble(3));
            Runnable end = causeFault();
            run.run(random.nextDouble(4));
            end.run();
        }
        cluster.network().setConditions(LinkConditions.CALM, LinkConditions.CALM);
        run.await(
                "all to be back",
                () -> cluster.mirrors().stream().allMatch(SimMirror::isServing)
                        && cluster.clients().stream()
                                .allMatch(client -> client.session().stats().connected()),
                45);
        run.run(4);
        run.invariants.finish();
        playing = false;
        run.run(6);
        cluster.clients().forEach(this::requireTrueView);
        if (!run.statistics().lostSessions().isEmpty()
                || !cluster.master().suspicions().isEmpty()) {
            throw new AssertionError("lost " + run.statistics().lostSessions() + ", and suspected "
                    + cluster.master().suspicions());
        }
        for (Segment segment : segments) {
            SegmentReplayer.firstMismatch(segment, cluster.rules()).ifPresent(round -> {
                throw new AssertionError("round " + round + " does not replay");
            });
        }
        count("segments replayed", segments.size());
        return covered;
    }

    /** Returns what ends it. */
    private Runnable causeFault() {
        SimMirror<A, I> mirror =
                cluster.mirrors().get(random.nextInt(cluster.mirrors().size()));
        SimHost player =
                cluster.clients().get(random.nextInt(cluster.clients().size())).host();
        List<Fault> faults = List.of(
                Fault.KILL_MIRROR,
                Fault.FREEZE_MIRROR,
                Fault.CLIENT_SLEEPS,
                Fault.UDP_BLOCKED,
                Fault.NEW_ADDRESS,
                Fault.CLOCK_JUMP);
        Fault fault = faults.get(random.nextInt(faults.size()));
        count(fault.toString(), 1);
        switch (fault) {
            case KILL_MIRROR -> {
                mirror.kill();
                return mirror::start;
            }
            case FREEZE_MIRROR -> {
                mirror.host().freeze();
                return mirror.host()::thaw;
            }
            case CLIENT_SLEEPS -> {
                player.freeze();
                return player::thaw;
            }
            case UDP_BLOCKED -> {
                cluster.network().blockUdp(player, true);
                return () -> cluster.network().blockUdp(player, false);
            }
            case NEW_ADDRESS -> cluster.network().move(player);
            default -> player.jumpClock(random.nextLong(1L << random.nextInt(15, 36)));
        }
        return () -> {};
    }

    private void requireTrueView(SimClient<A, I> client) {
        WorldState<A, I> truth = cluster.state().orElseThrow();
        View<A> view = client.session().view();
        for (Seen<A> seen : Stream.concat(Stream.of(view.self()), view.neighbours().stream())
                .toList()) {
            A avatar = requireNonNull(truth.player(seen.id())).avatar();
            if (!seen.avatar().equals(avatar)) {
                throw new AssertionError(client.name() + " draws " + seen + ", and the referees have " + avatar);
            }
        }
        if (!view.entities().equals(List.copyOf(truth.entities().values()))) {
            throw new AssertionError(client.name() + " draws " + view.entities() + ", and the referees have "
                    + truth.entities().values());
        }
        if (!openEvents.getOrDefault(client.session(), Set.of()).isEmpty()) {
            throw new AssertionError(client.name() + " has shown an event that was neither confirmed nor withdrawn");
        }
    }

    private void count(String what, long amount) {
        covered.merge(what, amount, Long::sum);
    }
}
