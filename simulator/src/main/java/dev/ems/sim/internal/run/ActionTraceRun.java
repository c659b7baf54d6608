package dev.ems.sim.internal.run;

import static java.util.Objects.requireNonNull;

import dev.ems.client.JoinOptions;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.report.DelayHistogram;
import dev.ems.sim.internal.report.ReportMath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** The Semi-Lock paper's experiment: peers who all see each other act out a trace, and each action is timed to each of them. */
public final class ActionTraceRun {
    /** The side of the square that peers stand in, as a delay. The mirror is at its centre. */
    private static final long SPAN_US = 100_000;

    private static final long ACCESS_US = 5_000;

    /** An action's number, from 1. As the avatar, the last one that has run. */
    public record Action(int number) {}

    /**
     * What a run has measured.
     *
     * @param deliveredShare of the actions, those that had reached a peer by the end
     * @param rollbacks for each peer, the frames in which it ran an action older than one that an earlier frame had run
     */
    public record Result(double responseMs, double deliveredShare, double rollbacks) {}

    private static final class Counting implements Game<Action, Action> {
        @Override
        public GameSpec<Action, Action> spec() {
            return GameSpec.of("trace", Action.class, new Action(0));
        }

        @Override
        public Action spawn(Arrival<Action> arrival) {
            return new Action(0);
        }

        @Override
        public Position position(Action avatar) {
            return new Position(0, 0);
        }

        @Override
        public Action move(Action avatar, Action input, Step step) {
            return input.number > avatar.number ? input : avatar;
        }
    }

    private final class Peer implements SessionListener {
        final List<Long> issuedUs = new ArrayList<>();
        final Map<Integer, Integer> seen = new HashMap<>();
        final SimClient<Action, Action> client;
        int sent;
        long frame;
        long rolledBackFrame;
        long newestUs;
        long newestBeforeFrameUs;

        Peer(int site) {
            client = run.cluster.join(
                    "peer-" + site, site, JoinOptions.defaults().withListener(this), CheatHooks.HONEST);
        }

        /** Gaps are spread evenly from half the mean to one and a half times it. */
        void issue(RandomGenerator random, long meanGapUs) {
            issuedUs.add(nowUs());
            if (eager) {
                beforeRound();
            }
            run.cluster
                    .scheduler()
                    .after(random.nextLong(meanGapUs / 2, meanGapUs * 3 / 2), () -> issue(random, meanGapUs));
        }

        /** A scheme with one move a turn leaves the others waiting in line. */
        @Override
        public void beforeRound() {
            if (sent < issuedUs.size()) {
                client.session().send(new Action(++sent));
            }
        }

        @Override
        public void updateAccepted(int player, long round, boolean direct) {
            int newest = client.session().view().neighbours().stream()
                    .filter(other -> other.id() == player)
                    .findAny()
                    .orElseThrow()
                    .avatar()
                    .number;
            newestBeforeFrameUs = nowUs() / frameUs > frame ? newestUs : newestBeforeFrameUs;
            frame = nowUs() / frameUs;
            for (int action = seen.getOrDefault(player, 0); action < newest; action++) {
                long sinceUs = requireNonNull(peers.get(player)).issuedUs.get(action);
                delays.record(nowUs() - sinceUs);
                newestUs = Math.max(newestUs, sinceUs);
                if (sinceUs < newestBeforeFrameUs && rolledBackFrame != frame) {
                    rolledBackFrame = frame;
                    rollbacks++;
                }
            }
            seen.merge(player, newest, Math::max);
        }
    }

    private final Map<Integer, Peer> peers = new TreeMap<>();
    private final DelayHistogram delays = new DelayHistogram();
    private final CheckedCluster<Action, Action> run;
    private final boolean eager;
    private final int frameUs;
    private long rollbacks;

    private ActionTraceRun(WorldSettings settings, int count, long seed) {
        RandomGenerator random = new SplittableRandom(seed);
        List<Position> places = Stream.concat(
                        Stream.of(new Position(SPAN_US / 2.0, SPAN_US / 2.0)),
                        Stream.generate(() -> new Position(random.nextDouble(SPAN_US), random.nextDouble(SPAN_US)))
                                .limit(count))
                .toList();
        DelayModel geography = new DelayModel.Table(
                places.stream()
                        .map(from -> places.stream()
                                .mapToLong(to -> (long) from.distanceTo(to))
                                .toArray())
                        .toArray(long[][]::new),
                ACCESS_US);
        SimCluster<Action, Action> cluster =
                new SimCluster<>(new Counting(), settings, new CheapSignatures(), geography, 0, 0, seed);
        cluster.addMirror(0);
        run = new CheckedCluster<>(cluster, geography.longestUs());
        eager = ExchangeSchemes.of(settings.getExchange()).orElseThrow().actionsPerTurn() > 1;
        frameUs = settings.getMinRoundUs();
    }

    public static Result run(
            Exchange exchange, boolean basic, int frameUs, int count, long meanGapUs, long durationUs, long seed) {
        WorldSettings.Builder settings = WorldSettingsRules.withExchange(WorldSettingsRules.defaults("trace"), exchange)
                .setMinRoundUs(frameUs)
                .setMaxRoundUs(frameUs);
        settings.getTurnsBuilder().setBasicReveal(basic);
        return new ActionTraceRun(settings.build(), count, seed).play(count, meanGapUs, durationUs);
    }

    private Result play(int count, long meanGapUs, long durationUs) {
        for (int site = 1; site <= count; site++) {
            Peer peer = new Peer(site);
            run.await("a peer to join", peer.client::isPlaying, 10);
            peers.put(peer.client.playerId(), peer);
        }
        run.run(8);
        peers.values().forEach(peer -> peer.issue(run.cluster.splitRandom(), meanGapUs));
        run.cluster.run(durationUs);
        long due =
                peers.values().stream().mapToLong(peer -> peer.issuedUs.size()).sum() * (count - 1);
        return new Result(
                delays.meanMs(),
                ReportMath.share(delays.count(), due),
                ReportMath.rounded(rollbacks / (double) count, 1));
    }

    private long nowUs() {
        return run.cluster.scheduler().nowUs();
    }
}
