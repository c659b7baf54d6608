package dev.ems.sim.internal.fault;

import static java.util.Objects.requireNonNull;

import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimNetwork;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Causes faults, and ends each after a while. */
final class FaultInjector {
    private static final int MOST_MIRRORS = 6;

    /** Too short for a world to fail so often that it closes. */
    private static final long FIRST_WORLD_BROKEN_US = 5 * ScriptedCluster.SECOND;

    private final List<ScriptedCluster> worlds;
    private final SimNetwork network;
    private final List<TradingPlayer> payers;
    private final RandomGenerator random;
    private final Map<SimMirror<?, ?>, FaultyGame> games = new LinkedHashMap<>();

    /** The first world never closes. */
    FaultInjector(
            List<ScriptedCluster> worlds,
            Map<SimMirror<?, ?>, FaultyGame> games,
            List<TradingPlayer> payers,
            RandomGenerator random) {
        this.worlds = worlds;
        this.network = worlds.get(0).cluster.network();
        this.games.putAll(games);
        this.payers = payers;
        this.random = random;
    }

    /** Starts a fault, and returns what ends it. */
    Runnable cause(Fault fault) {
        ScriptedCluster sim = any(worlds);
        SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster = sim.cluster;
        SimMirror<?, ?> mirror = any(cluster.mirrors());
        TradingPlayer trader = any(payers);
        SimHost player = trader.connection.host();
        return switch (fault) {
            case KILL_MIRROR -> span(random.nextBoolean() ? mirror::kill : mirror::killProcess, () -> revive(mirror));
            case FREEZE_MIRROR -> span(mirror.host()::freeze, mirror.host()::thaw);
            case PARTITION, ONE_WAY_PARTITION -> partition(cluster, mirror, fault == Fault.PARTITION);
            case DRAIN_MIRROR -> span(mirror::drain, () -> revive(mirror));
            case ROLLING_RESTART -> rollingRestart(cluster);
            case ADD_MIRROR -> span(() -> addMirror(cluster), () -> {});
            case KILL_EVERYTHING ->
                span(
                        () -> {
                            games.keySet().forEach(SimMirror::kill);
                            cluster.master().kill();
                        },
                        () -> {
                            games.keySet().forEach(this::revive);
                            cluster.master().start();
                        });
            case CORRUPT_MIRROR -> {
                sim.invariants.excuse(mirror);
                FaultyGame game = requireNonNull(games.get(mirror));
                yield span(game::corrupt, game::heal);
            }
            case MASTER_DOWN -> span(cluster.master()::kill, cluster.master()::start);
            case AUTH_DOWN -> toggle(cluster::setAuthDown);
            case DATABASE_DOWN -> toggle(cluster.database()::setDown);
            case NEW_ADDRESS -> span(() -> network.move(player), () -> {});
            case UDP_BLOCKED -> toggle(blocked -> network.blockUdp(player, blocked));
            case CLIENT_CUT_OFF ->
                cut(
                        List.of(player),
                        cluster.mirrors().stream()
                                .map(SimMirror::host)
                                .filter(unused -> random.nextInt(4) > 0)
                                .toList(),
                        random.nextBoolean());
            case CLIENT_SLEEPS -> span(player::freeze, player::thaw);
            case CLOCK_JUMP -> span(() -> player.jumpClock(random.nextLong(1L << random.nextInt(15, 36))), () -> {});
            case CLIENT_RESTART -> span(trader.connection.client::kill, trader::reconnect);
            case SECOND_LOGIN -> span(trader::reconnect, () -> {});
            case LEAVE_AND_RETURN -> span(trader.connection.session()::close, trader::reconnect);
            case CUT_OFF_WITH_SPARE -> {
                List<SimHost> members =
                        cluster.mirrors().stream().map(SimMirror::host).toList();
                List<SimHost> rest = new ArrayList<>(
                        List.of(cluster.services(), cluster.backend().databaseHost()));
                addMirror(cluster).ifPresent(spare -> rest.add(spare.host()));
                yield cut(members, rest, random.nextBoolean());
            }
            case GAME_FAILS -> breakGame(sim);
            case CHANGE_WORLD -> span(() -> travel(trader), () -> travel(trader));
            case CLOSE_WORLD -> span(sim.equals(worlds.get(0)) ? () -> {} : cluster.database()::close, () -> {});
            case STORM ->
                toggle(on -> {
                    LinkConditions conditions =
                            on ? new LinkConditions(60_000, 0.25, 3, 0.05, 0.1) : LinkConditions.CALM;
                    network.setConditions(conditions, conditions);
                });
        };
    }

    /** What a process supervisor does. */
    void revive(SimMirror<?, ?> mirror) {
        if (!mirror.isRunning()) {
            mirror.start();
        }
    }

    /** Takes a player to any world that is open, with or without leaving first. */
    void travel(TradingPlayer trader) {
        if (random.nextBoolean()) {
            trader.connection.session().close();
        }
        trader.moveTo(any(worlds.stream()
                .filter(world -> !world.cluster.database().isClosed())
                .toList()));
    }

    private Optional<SimMirror<?, ?>> addMirror(SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster) {
        if (cluster.mirrors().size() >= MOST_MIRRORS) {
            return Optional.empty();
        }
        SimMirror<ScriptedGame.Walker, ScriptedGame.Pace> added = cluster.addMirror(0);
        FaultyGame game = new FaultyGame();
        games.put(added, game);
        added.withGame(game);
        added.start();
        return Optional.of(added);
    }

    private Runnable breakGame(ScriptedCluster world) {
        world.expectGameFailures();
        long round = world.cluster.state().map(WorldState::round).orElse(0L) + random.nextInt(5, 20);
        List<FaultyGame> broken = world.cluster.mirrors().stream()
                .map(mirror -> requireNonNull(games.get(mirror)))
                .toList();
        Runnable mend = () -> broken.forEach(FaultyGame::mend);
        if (world.equals(worlds.get(0))) {
            world.cluster.scheduler().after(FIRST_WORLD_BROKEN_US, mend);
        }
        return span(() -> broken.forEach(game -> game.breakFrom(round)), mend);
    }

    private Runnable rollingRestart(SimCluster<?, ?> cluster) {
        long atUs = 0;
        boolean[] over = {false};
        for (SimMirror<?, ?> mirror : cluster.mirrors()) {
            cluster.scheduler().after(atUs, () -> {
                if (!over[0]) {
                    mirror.drain();
                }
            });
            atUs += random.nextLong(500_000, 4_000_000);
            cluster.scheduler().after(atUs, () -> revive(mirror));
        }
        return () -> over[0] = true;
    }

    /** Cuts some mirrors off from the rest, and puts the services and the database each on one side or on both. */
    private Runnable partition(SimCluster<?, ?> cluster, SimMirror<?, ?> one, boolean bothWays) {
        List<SimHost> here = new ArrayList<>();
        List<SimHost> there = new ArrayList<>();
        for (SimMirror<?, ?> mirror : cluster.mirrors()) {
            (mirror.equals(one) || random.nextInt(4) == 0 ? here : there).add(mirror.host());
        }
        for (SimHost service : List.of(cluster.services(), cluster.backend().databaseHost())) {
            int side = random.nextInt(4);
            if (side > 0) {
                (side == 1 ? here : there).add(service);
            }
        }
        return cut(here, there, bothWays);
    }

    private Runnable cut(List<SimHost> here, List<SimHost> there, boolean bothWays) {
        boolean outwards = random.nextBoolean();
        return toggle(blocked -> {
            for (SimHost near : here) {
                for (SimHost far : there) {
                    if (bothWays || outwards) {
                        network.block(near, far, blocked);
                    }
                    if (bothWays || !outwards) {
                        network.block(far, near, blocked);
                    }
                }
            }
        });
    }

    private static Runnable span(Runnable start, Runnable end) {
        start.run();
        return end;
    }

    private static Runnable toggle(Consumer<Boolean> setting) {
        return span(() -> setting.accept(true), () -> setting.accept(false));
    }

    private <T> T any(List<T> items) {
        return items.get(random.nextInt(items.size()));
    }
}
