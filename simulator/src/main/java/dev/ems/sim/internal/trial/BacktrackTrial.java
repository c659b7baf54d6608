package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.game.World;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cheat.Backtrack;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.run.CheckedCluster;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;

/** A target runs at 6 units a second. A cheater shoots at where it was drawn 300 ms before, and claims to have seen just that. */
final class BacktrackTrial {
    private static final long FRAME_US = 16_667;
    private static final int SHOT_EVERY_FRAMES = 67;

    /** An avatar is a place on a line, and a shot names one. */
    public record Controls(double speed, boolean fire, double atX) {}

    /** How far from the rewound target a shot came. */
    public record Missed(double by) {}

    private static final class Range implements Game<Position, Controls> {
        @Override
        public GameSpec<Position, Controls> spec() {
            return GameSpec.of("range", Position.class, new Controls(0, false, 0))
                    .withInterestRadius(1000)
                    .withRecords(Missed.class)
                    .withRewind(Duration.ofMillis(500));
        }

        @Override
        public Position spawn(Arrival<Position> arrival) {
            return new Position(0, 0);
        }

        @Override
        public Position position(Position at) {
            return at;
        }

        @Override
        public Position move(Position at, Controls controls, Step step) {
            return new Position(at.x() + controls.speed * step.seconds(), 0);
        }

        @Override
        public Controls merge(Controls earlier, Controls later) {
            return earlier.fire ? earlier : later;
        }

        @Override
        public Controls deadReckon(Controls last, int missed) {
            return new Controls(last.speed, false, 0);
        }

        @Override
        public void resolve(World<Position, Controls> world) {
            for (Player<Position, Controls> shooter : world.players()) {
                world.players().stream()
                        .filter(other -> shooter.input().fire && other.id() != shooter.id())
                        .flatMap(other -> world.seenBy(shooter).avatar(other).stream())
                        .forEach(seen -> shooter.tell(new Missed(Math.abs(seen.x() - shooter.input().atX))));
            }
        }
    }

    private final CheckedCluster<Position, Controls> run;
    private final Backtrack cheat;
    private final SimClient<Position, Controls> cheater;
    private final SimClient<Position, Controls> target;
    private final ArrayDeque<Double> drawnX = new ArrayDeque<>();
    private final Map<Long, Integer> honestMs = new HashMap<>();
    private final IntSummaryStatistics gainsMs = new IntSummaryStatistics();
    private final IntSummaryStatistics honestClaimsMs = new IntSummaryStatistics();
    private int frames;
    private int shots;
    private int hits;

    private BacktrackTrial(Backtrack.Form form) {
        cheat = new Backtrack(form);
        SimCluster<Position, Controls> cluster = new SimCluster<>(
                new Range(),
                WorldSettingsRules.defaults("range").setMaxRoundUs(50_000).build(),
                Ed25519.SCHEME,
                new DelayModel.Uniform(ScriptedCluster.DELAY_US, ScriptedCluster.DELAY_US, ScriptedCluster.DELAY_US),
                0,
                0,
                1);
        cluster.addMirror(0);
        run = new CheckedCluster<>(cluster, ScriptedCluster.DELAY_US);
        target = cluster.join("target", 0, JoinOptions.defaults(), CheatHooks.HONEST);
        cheater = cluster.join("cheater", 0, JoinOptions.defaults(), cheat);
        run.await("both to join", () -> target.isPlaying() && cheater.isPlaying(), 10);
        run.run(6);
        cluster.observe(new ClusterObserver() {
            @Override
            public void signed(SigningSession author, Update update) {
                if (author.session() == cheater.sessionId()) {
                    cheat.honestLag().ifPresent(lag -> honestMs.put(update.round(), lag.frameMs() + lag.neighbourMs()));
                }
            }

            @Override
            public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
                judge(state);
            }
        });
    }

    static TrialResult run(Backtrack.Form form) {
        BacktrackTrial trial = new BacktrackTrial(form);
        trial.run.cluster.scheduler().every(FRAME_US, trial::frame);
        trial.run.run(60);
        return TrialResult.of(
                form,
                TrialResult.Outcome.SOME_EFFECT.when(trial.hits == 0 && trial.shots > 0),
                "it asks for %d ms and gets %d at most, where the same shots' honest claims differ by %d; %d of %d shots hit",
                Backtrack.WISHED_MS,
                trial.gainsMs.getMax(),
                trial.honestClaimsMs.getMax() - trial.honestClaimsMs.getMin(),
                trial.hits,
                trial.shots);
    }

    private void judge(WorldState<?, ?> state) {
        PlayerState<?, ?> player = requireNonNull(state.player(cheater.playerId()));
        Integer honest = honestMs.remove(state.round());
        if (honest != null && ((Controls) player.input()).fire) {
            honestClaimsMs.accept(honest);
            player.viewLag().ifPresent(allowed -> gainsMs.accept(allowed.frameMs() + allowed.neighbourMs() - honest));
        }
    }

    private void frame() {
        target.session().send(new Controls(6, false, 0));
        for (Record event : cheater.session().events()) {
            shots++;
            hits += ((Missed) event).by <= 0.4 ? 1 : 0;
        }
        cheater.session()
                .view()
                .neighbours()
                .forEach(other -> drawnX.addLast(other.position().x()));
        double then = drawnX.size() > Backtrack.WISHED_MS * 1000 / FRAME_US ? drawnX.removeFirst() : 0;
        cheater.session()
                .send(++frames % SHOT_EVERY_FRAMES == 0 ? new Controls(0, true, then) : new Controls(0, false, 0));
    }
}
