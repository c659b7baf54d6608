package dev.ems.sim.internal.fault;

import static java.util.Objects.requireNonNull;

import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.net.Network;
import dev.ems.sim.internal.net.Weather;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** Causes faults, and ends each after a while. */
final class Saboteur {
    private static final int MOST_MIRRORS = 6;

    private final Rig rig;
    private final Network network;
    private final List<Payer> payers;
    private final RandomGenerator random;
    private final Map<SimMirror<?, ?>, Corruptible> games = new LinkedHashMap<>();

    Saboteur(Rig rig, Map<SimMirror<?, ?>, Corruptible> games, List<Payer> payers, RandomGenerator random) {
        this.rig = rig;
        this.network = rig.cluster.network();
        this.games.putAll(games);
        this.payers = payers;
        this.random = random;
    }

    /** Starts a fault, and returns what ends it. */
    Runnable cause(Fault fault) {
        SimCluster<Yard.Walker, Yard.Pace> cluster = rig.cluster;
        SimMirror<?, ?> mirror = any(cluster.mirrors());
        Payer payer = any(payers);
        Host player = payer.guest.host();
        return switch (fault) {
            case KILL_MIRROR -> span(mirror::kill, () -> revive(mirror));
            case FREEZE_MIRROR -> span(mirror.host()::freeze, mirror.host()::thaw);
            case PARTITION, ONE_WAY_PARTITION -> partition(mirror, fault == Fault.PARTITION);
            case DRAIN_MIRROR -> span(mirror::drain, () -> revive(mirror));
            case ROLLING_RESTART -> rollingRestart();
            case ADD_MIRROR -> span(this::addMirror, () -> {});
            case KILL_EVERYTHING ->
                span(
                        () -> {
                            cluster.mirrors().forEach(SimMirror::kill);
                            cluster.master().kill();
                        },
                        () -> {
                            cluster.mirrors().forEach(this::revive);
                            cluster.master().start();
                        });
            case CORRUPT_MIRROR -> {
                rig.invariants.excuse(mirror);
                Corruptible game = requireNonNull(games.get(mirror));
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
            case CLIENT_RESTART -> span(payer.guest.client::kill, payer::reconnect);
            case SECOND_LOGIN -> span(payer::reconnect, () -> {});
            case LEAVE_AND_RETURN -> span(payer.guest.session()::close, payer::reconnect);
            case STORM ->
                toggle(on -> {
                    Weather weather = on ? new Weather(60_000, 0.25, 3, 0.05, 0.1) : Weather.CALM;
                    network.setWeather(weather, weather);
                });
        };
    }

    /** What a process supervisor does. */
    void revive(SimMirror<?, ?> mirror) {
        if (!mirror.isRunning()) {
            mirror.start();
        }
    }

    private void addMirror() {
        if (games.size() < MOST_MIRRORS) {
            SimMirror<Yard.Walker, Yard.Pace> added = rig.cluster.addMirror(0);
            Corruptible game = new Corruptible();
            games.put(added, game);
            added.withGame(game);
            added.start();
        }
    }

    private Runnable rollingRestart() {
        long atUs = 0;
        boolean[] over = {false};
        for (SimMirror<?, ?> mirror : rig.cluster.mirrors()) {
            rig.cluster.scheduler().after(atUs, () -> {
                if (!over[0]) {
                    mirror.drain();
                }
            });
            atUs += random.nextLong(500_000, 4_000_000);
            rig.cluster.scheduler().after(atUs, () -> revive(mirror));
        }
        return () -> over[0] = true;
    }

    /** Cuts some mirrors off from the rest, and at times from the database and the master too. */
    private Runnable partition(SimMirror<?, ?> one, boolean bothWays) {
        List<Host> here = new ArrayList<>();
        List<Host> there = new ArrayList<>();
        for (SimMirror<?, ?> mirror : rig.cluster.mirrors()) {
            (mirror.equals(one) || random.nextInt(4) == 0 ? here : there).add(mirror.host());
        }
        if (random.nextBoolean()) {
            there.add(rig.cluster.services());
        }
        return cut(here, there, bothWays);
    }

    private Runnable cut(List<Host> here, List<Host> there, boolean bothWays) {
        boolean outwards = random.nextBoolean();
        return toggle(blocked -> {
            for (Host near : here) {
                for (Host far : there) {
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
