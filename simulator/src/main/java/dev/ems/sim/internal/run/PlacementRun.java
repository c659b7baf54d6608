package dev.ems.sim.internal.run;

import dev.ems.client.JoinOptions;
import dev.ems.client.Session;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Game;
import dev.ems.master.engine.PlacementPlanner;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.check.Invariants;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.DelayModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Many worlds on a few mirrors, placed by the master's own planner. Each world has its real engines, and all keep one time. */
public final class PlacementRun<A extends Record, I extends Record> {
    private static final int MIRRORS = 4;
    private static final int COPIES = 2;
    private static final int PLAYERS = 4;
    private static final long DELAY_US = 20_000;
    private static final long REVIEW_US = 250_000;
    private static final long PATIENCE_US = 300_000_000;

    /** How the worlds stand once no more are moving. */
    public record Balance(String after, double seconds, Map<String, Long> worldsByMirror) {}

    private final class World {
        final SimCluster<A, I> cluster;
        final Invariants invariants;
        List<String> placed = List.of();

        World(Game<A, I> game, long seed) {
            cluster = new SimCluster<>(
                    game,
                    WorldSettingsRules.defaults(game.spec().name()).setSize(100).build(),
                    new CheapSignatures(),
                    new DelayModel.Uniform(DELAY_US, DELAY_US, DELAY_US),
                    0,
                    0,
                    seed);
            invariants = new Invariants(cluster, DELAY_US);
            IntStream.rangeClosed(0, MIRRORS).forEach(cluster::addMirror);
        }

        Set<String> serving() {
            return cluster.mirrors().stream()
                    .filter(SimMirror::isServing)
                    .map(SimMirror::name)
                    .collect(Collectors.toSet());
        }
    }

    private final PlacementPlanner planner = new PlacementPlanner();
    private final List<World> worlds = new ArrayList<>();
    private final List<String> up = new ArrayList<>();
    private final Game<A, I> game;

    public PlacementRun(Game<A, I> game, int count) {
        this.game = game;
        IntStream.range(0, count).forEach(seed -> worlds.add(new World(game, seed)));
        IntStream.rangeClosed(1, MIRRORS).forEach(number -> up.add("mirror-" + number));
    }

    /** Starts, adds a mirror, and loses one. Throws an {@link AssertionError} if an invariant breaks or a player is lost. */
    public void run(Function<RandomGenerator, Consumer<Session<A, I>>> bot, Consumer<Balance> report) {
        report.accept(settle("the start"));
        worlds.forEach(world -> IntStream.range(0, PLAYERS)
                .forEach(number -> join(world.cluster, number, bot.apply(world.cluster.splitRandom()))));
        worlds.forEach(world -> world.cluster.run(CheckedCluster.SECOND));
        up.add("mirror-" + (MIRRORS + 1));
        report.accept(settle("adding a mirror"));
        String lost = up.remove(0);
        worlds.forEach(world -> world.cluster.mirror(lost).kill());
        report.accept(settle("losing a mirror"));
        for (World world : worlds) {
            world.invariants.finish();
            if (!world.cluster.clients().stream()
                            .allMatch(client -> client.isPlaying()
                                    && client.session().stats().connected())
                    || world.cluster.state().orElseThrow().history() != 1) {
                throw new AssertionError(
                        "world " + worlds.indexOf(world) + " has lost a player, or gone back to its checkpoint");
            }
        }
    }

    private void join(SimCluster<A, I> cluster, int number, Consumer<Session<A, I>> bot) {
        cluster.join(
                "bot-" + number,
                0,
                JoinOptions.defaults().withListener(new SessionListener() {
                    @Override
                    public void beforeRound() {
                        bot.accept(cluster.clients().get(number).session());
                    }
                }),
                CheatHooks.HONEST);
    }

    private Balance settle(String after) {
        for (long tookUs = 0; tookUs < PATIENCE_US; tookUs += REVIEW_US) {
            boolean moved = review();
            if (!moved
                    && worlds.stream()
                            .allMatch(world -> world.placed.size() == COPIES
                                    && world.serving().equals(Set.copyOf(world.placed)))) {
                return new Balance(
                        after,
                        tookUs / 1e6,
                        worlds.stream()
                                .flatMap(world -> world.serving().stream())
                                .collect(Collectors.groupingBy(name -> name, TreeMap::new, Collectors.counting())));
            }
            worlds.forEach(world -> world.cluster.run(REVIEW_US));
        }
        throw new AssertionError("the worlds do not come to rest after " + after);
    }

    private boolean review() {
        String name = game.spec().name();
        Map<Long, List<String>> changes = planner.plan(
                up.stream()
                        .map(mirror -> new PlacementPlanner.Mirror(mirror, List.of(name), "", 1000, false))
                        .toList(),
                IntStream.range(0, worlds.size())
                        .mapToObj(id -> {
                            World world = worlds.get(id);
                            return new PlacementPlanner.World(
                                    id,
                                    name,
                                    "",
                                    COPIES,
                                    world.cluster
                                            .state()
                                            .map(state -> state.players().size())
                                            .orElse(0),
                                    world.placed,
                                    world.serving());
                        })
                        .toList(),
                worlds.get(0).cluster.scheduler().nowUs());
        changes.forEach((id, placed) -> worlds.get(id.intValue()).placed = placed);
        for (World world : worlds) {
            for (SimMirror<A, I> mirror : world.cluster.mirrors()) {
                if (!world.placed.contains(mirror.name())) {
                    mirror.drain();
                } else if (!mirror.isRunning() && up.contains(mirror.name())) {
                    mirror.start();
                }
            }
        }
        return !changes.isEmpty();
    }
}
