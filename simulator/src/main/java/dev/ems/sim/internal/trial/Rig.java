package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.client.JoinOptions;
import dev.ems.client.Seen;
import dev.ems.client.Session;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.run.Rehearsal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A small cluster that runs {@link Yard}, by default with 20 ms on every link. */
public final class Rig extends Rehearsal<Yard.Walker, Yard.Pace> {
    public static final long DELAY_US = 20_000;

    /** One player, which a trial steers. */
    public final class Guest implements SessionListener {
        /** The rounds that it has accepted from its neighbours. */
        public final List<Long> accepted = new ArrayList<>();

        public final SimClient<Yard.Walker, Yard.Pace> client;
        public double speed;
        /** Plays in place of the steady speed. */
        public @Nullable Consumer<Session<Yard.Walker, Yard.Pace>> script;
        /** When an update last came first through the referee. */
        long relayedUs;

        private Guest(String name, int site, JoinOptions options, Conduct conduct) {
            client = cluster.join(name, site, options.withListener(this), conduct);
        }

        @Override
        public void beforeRound() {
            if (script == null) {
                session().send(new Yard.Pace(speed));
            } else {
                script.accept(session());
            }
        }

        @Override
        public void updateAccepted(int player, long round, boolean direct) {
            accepted.add(round);
            relayedUs = direct ? relayedUs : nowUs();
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

        /** Sends a command, which the trial then waits for by running. */
        @SuppressWarnings("FutureReturnValueIgnored")
        public void order(Record command) {
            session().command(command);
        }
    }

    public Rig(int mirrors) {
        this(mirrors, settings -> {});
    }

    public Rig(int mirrors, Consumer<WorldSettings.Builder> change) {
        this(cluster(mirrors, change, new Geography.Uniform(DELAY_US, DELAY_US, DELAY_US)));
    }

    public Rig(SimCluster<Yard.Walker, Yard.Pace> cluster) {
        super(cluster, cluster.network().geography().longestUs());
    }

    /** A cluster that has yet to start. */
    public static SimCluster<Yard.Walker, Yard.Pace> cluster(
            int mirrors, Consumer<WorldSettings.Builder> change, Geography geography) {
        return cluster(new Yard(), mirrors, change, geography);
    }

    public static SimCluster<Yard.Walker, Yard.Pace> cluster(
            Yard game, int mirrors, Consumer<WorldSettings.Builder> change, Geography geography) {
        return cluster(game, mirrors, change, geography, 1);
    }

    public static SimCluster<Yard.Walker, Yard.Pace> cluster(
            Yard game, int mirrors, Consumer<WorldSettings.Builder> change, Geography geography, long seed) {
        WorldSettings.Builder settings = Settings.defaults("yard");
        change.accept(settings);
        SimCluster<Yard.Walker, Yard.Pace> cluster =
                new SimCluster<>(game, settings.build(), Ed25519.SCHEME, geography, 0, 0, seed);
        IntStream.range(0, mirrors).forEach(cluster::addMirror);
        return cluster;
    }

    public Guest join(String name, int mirror) {
        return join(name, mirror, Conduct.HONEST);
    }

    public Guest join(String name, int mirror, Conduct conduct) {
        return join(name, JoinOptions.defaults().withMirror("mirror-" + mirror), conduct);
    }

    public Guest join(String name, JoinOptions options, Conduct conduct) {
        Guest guest = arrive(name, 0, options, conduct);
        await(name + " to join", guest.client::isPlaying, 10);
        return guest;
    }

    /** Starts a join without waiting for it. */
    public Guest arrive(String name, int site, JoinOptions options, Conduct conduct) {
        return new Guest(name, site, options, conduct);
    }

    public long nowUs() {
        return cluster.scheduler().nowUs();
    }

    /** The avatar as the referees have it. */
    public Yard.Walker truth(Guest guest) {
        return requireNonNull(cluster.state().orElseThrow().playerOf(guest.client.account()))
                .avatar();
    }

    /** The statistics of the suspicions of one kind, by the suspect's name. */
    public Map<String, String> suspects(String kind) {
        return cluster.master().suspicions().stream()
                .filter(suspicion -> suspicion.getKind().equals(kind))
                .collect(Collectors.toMap(
                        Suspicion::getName, Suspicion::getDetail, (first, later) -> later, TreeMap::new));
    }
}
