package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.JoinOptions;
import dev.ems.client.Seen;
import dev.ems.client.Session;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Host;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A small simulated cluster that runs {@link Yard}, with 20 ms on every link. */
public final class Rig {
    public static final long SECOND = 1_000_000;

    public final SimCluster<Yard.Walker, Yard.Pace> cluster;

    /** One player, with the rounds that it has accepted from its neighbours. */
    public static final class Guest implements SessionListener {
        public final List<Long> accepted = new ArrayList<>();
        public SimClient<Yard.Walker, Yard.Pace> client;
        public double speed;

        @Override
        public void beforeRound() {
            session().send(new Yard.Pace(speed));
        }

        @Override
        public void updateAccepted(int player, long round, boolean direct) {
            accepted.add(round);
        }

        public Session<Yard.Walker, Yard.Pace> session() {
            return client.session();
        }

        public Host host() {
            return client.host();
        }

        public Yard.Walker avatar() {
            return session().view().self().avatar();
        }

        public List<String> directPeers() {
            return session().view().neighbours().stream()
                    .filter(Seen::direct)
                    .map(Seen::name)
                    .toList();
        }
    }

    public Rig(int mirrors) {
        this(mirrors, settings -> {});
    }

    public Rig(int mirrors, Consumer<WorldSettings.Builder> change) {
        WorldSettings.Builder settings = Settings.defaults("yard");
        change.accept(settings);
        cluster = new SimCluster<>(
                new Yard(), settings.build(), Ed25519.SCHEME, new Geography.Uniform(20_000, 20_000, 20_000), 0, 0, 1);
        IntStream.range(0, mirrors).forEach(site -> cluster.addMirror(site).start());
        await(() -> cluster.mirrors().stream().allMatch(SimMirror::isServing), 20);
    }

    public Guest join(String name, int mirror) {
        return join(name, JoinOptions.defaults().withMirror("mirror-" + mirror), Conduct.HONEST);
    }

    public Guest join(String name, JoinOptions options, Conduct conduct) {
        Guest guest = new Guest();
        guest.client = cluster.join(name, 0, options.withListener(guest), conduct);
        await(guest.client::isPlaying, 10);
        return guest;
    }

    public void run(double seconds) {
        cluster.run((long) (seconds * SECOND));
    }

    public void await(BooleanSupplier condition, double seconds) {
        assertThat(cluster.runUntil(condition, (long) (seconds * SECOND)))
                .as("the condition within %s s", seconds)
                .isTrue();
    }

    /** The avatar as the first running mirror has it. */
    public Yard.Walker truth(Guest guest) {
        return cluster.mirrors().stream()
                .flatMap(mirror -> mirror.engine().flatMap(RefereeEngine::state).stream())
                .findFirst()
                .orElseThrow()
                .playerOf(guest.client.account())
                .avatar();
    }

    public long count(RefereeMetrics.Activity activity) {
        return cluster.mirrors().stream()
                .mapToLong(mirror -> mirror.metrics().activity().get(activity))
                .sum();
    }

    public long reversions(Reversion rule) {
        return cluster.mirrors().stream()
                .mapToLong(mirror -> mirror.metrics().reversions().get(rule))
                .sum();
    }
}
