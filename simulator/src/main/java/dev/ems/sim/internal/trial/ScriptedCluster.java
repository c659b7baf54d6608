package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.client.JoinOptions;
import dev.ems.client.Seen;
import dev.ems.client.Session;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.run.CheckedCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A small cluster that runs {@link ScriptedGame}, by default with 20 ms on every link. */
public final class ScriptedCluster extends CheckedCluster<ScriptedGame.Walker, ScriptedGame.Pace> {
    public static final long DELAY_US = 20_000;

    /** One player, which a trial steers. */
    public final class ScriptedPlayer implements SessionListener {
        /** The rounds that it has accepted from its neighbours. */
        public final List<Long> accepted = new ArrayList<>();

        public final SimClient<ScriptedGame.Walker, ScriptedGame.Pace> client;
        public double speed;
        /** Plays in place of the steady speed. */
        public @Nullable Consumer<Session<ScriptedGame.Walker, ScriptedGame.Pace>> script;
        /** When an update last came first through the referee. */
        long relayedAtUs;

        private ScriptedPlayer(String name, int site, JoinOptions options, CheatHooks hooks) {
            client = cluster.join(name, site, options.withListener(this), hooks);
        }

        @Override
        public void beforeRound() {
            if (script == null) {
                session().send(new ScriptedGame.Pace(speed));
            } else {
                script.accept(session());
            }
        }

        @Override
        public void updateAccepted(int player, long round, boolean direct) {
            accepted.add(round);
            relayedAtUs = direct ? relayedAtUs : nowUs();
        }

        public Session<ScriptedGame.Walker, ScriptedGame.Pace> session() {
            return client.session();
        }

        public SimHost host() {
            return client.host();
        }

        public ScriptedGame.Walker avatar() {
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
        public void command(Record command) {
            session().command(command);
        }
    }

    public ScriptedCluster(int mirrors) {
        this(mirrors, settings -> {});
    }

    public ScriptedCluster(int mirrors, Consumer<WorldSettings.Builder> change) {
        this(cluster(mirrors, change, new DelayModel.Uniform(DELAY_US, DELAY_US, DELAY_US)));
    }

    public ScriptedCluster(SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster) {
        super(cluster, cluster.network().geography().longestUs());
    }

    /** A cluster that has yet to start. */
    public static SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster(
            int mirrors, Consumer<WorldSettings.Builder> change, DelayModel geography) {
        return cluster(new ScriptedGame(), mirrors, change, geography);
    }

    public static SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster(
            ScriptedGame game, int mirrors, Consumer<WorldSettings.Builder> change, DelayModel geography) {
        return cluster(game, mirrors, change, geography, 1);
    }

    public static SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster(
            ScriptedGame game, int mirrors, Consumer<WorldSettings.Builder> change, DelayModel geography, long seed) {
        WorldSettings.Builder settings = WorldSettingsRules.defaults("yard");
        change.accept(settings);
        SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> cluster =
                new SimCluster<>(game, settings.build(), Ed25519.SCHEME, geography, 0, 0, seed);
        IntStream.range(0, mirrors).forEach(cluster::addMirror);
        return cluster;
    }

    public ScriptedPlayer join(String name, int mirror) {
        return join(name, mirror, CheatHooks.HONEST);
    }

    public ScriptedPlayer join(String name, int mirror, CheatHooks hooks) {
        return join(name, JoinOptions.defaults().withMirror("mirror-" + mirror), hooks);
    }

    public ScriptedPlayer join(String name, JoinOptions options, CheatHooks hooks) {
        ScriptedPlayer player = arrive(name, 0, options, hooks);
        await(name + " to join", player.client::isPlaying, 10);
        return player;
    }

    /** Starts a join without waiting for it. */
    public ScriptedPlayer arrive(String name, int site, JoinOptions options, CheatHooks hooks) {
        return new ScriptedPlayer(name, site, options, hooks);
    }

    public long nowUs() {
        return cluster.scheduler().nowUs();
    }

    /** The avatar as the referees have it. */
    public ScriptedGame.Walker truth(ScriptedPlayer player) {
        return requireNonNull(cluster.state().orElseThrow().playerOf(player.client.account()))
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
