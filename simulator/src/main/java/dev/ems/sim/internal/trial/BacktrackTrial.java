package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.client.JoinOptions;
import dev.ems.client.View;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.examples.shooter.Shooter;
import dev.ems.game.Position;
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
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;

/** A target runs to and fro. A cheater shoots at where it was drawn 300 ms before, and claims to have seen just that. */
final class BacktrackTrial {
    private static final long FRAME_US = 16_667;
    private static final int SHOT_EVERY_FRAMES = 67;

    private final CheckedCluster<Shooter.Soldier, Shooter.Controls> run;
    private final Backtrack cheat = new Backtrack();
    private final SimClient<Shooter.Soldier, Shooter.Controls> cheater;
    private final SimClient<Shooter.Soldier, Shooter.Controls> target;
    private final ArrayDeque<Position> drawn = new ArrayDeque<>();
    private final Map<Long, Integer> honestMs = new HashMap<>();
    private final IntSummaryStatistics gainsMs = new IntSummaryStatistics();
    private final IntSummaryStatistics honestClaimsMs = new IntSummaryStatistics();
    private int frames;
    private int shots;
    private int hits;

    private BacktrackTrial() {
        SimCluster<Shooter.Soldier, Shooter.Controls> cluster = new SimCluster<>(
                new Shooter(),
                WorldSettingsRules.defaults("shooter")
                        .setSize(28)
                        .setMaxRoundUs(50_000)
                        .build(),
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

    static TrialResult run() {
        BacktrackTrial trial = new BacktrackTrial();
        trial.run.cluster.scheduler().every(FRAME_US, trial::frame);
        trial.run.run(60);
        int gainMs = trial.gainsMs.getMax();
        return TrialResult.of(
                "each shot",
                TrialResult.Outcome.SOME_EFFECT.when(
                        gainMs < Backtrack.WISHED_MS / 3 && trial.hits == 0 && trial.shots > 0),
                "it asks for %d ms and gets %d at most, where the same shots' honest claims differ by %d; %d of %d shots hit",
                Backtrack.WISHED_MS,
                gainMs,
                trial.honestClaimsMs.getMax() - trial.honestClaimsMs.getMin(),
                trial.hits,
                trial.shots);
    }

    private void judge(WorldState<?, ?> state) {
        PlayerState<?, ?> player = requireNonNull(state.player(cheater.playerId()));
        Integer honest = honestMs.remove(state.round());
        if (honest != null && ((Shooter.Soldier) player.avatar()).firing()) {
            honestClaimsMs.accept(honest);
            player.viewLag().ifPresent(allowed -> gainsMs.accept(allowed.frameMs() + allowed.neighbourMs() - honest));
        }
    }

    /** The cheater keeps to the west edge, and the target runs along the east one. */
    private void frame() {
        frames++;
        target.session().send(new Shooter.Controls(0.2f, frames / 240 % 2 == 0 ? 0.97f : -0.97f, 0, false));
        View<Shooter.Soldier> view = cheater.session().view();
        hits += (int) cheater.session().events().stream()
                .filter(event -> event instanceof Shooter.Shot shot && shot.target() != 0)
                .count();
        view.neighbours().forEach(other -> drawn.addLast(other.position()));
        Position from = view.self().position();
        Position then = drawn.size() > Backtrack.WISHED_MS * 1000 / FRAME_US ? drawn.removeFirst() : from;
        boolean fire = frames % SHOT_EVERY_FRAMES == 0
                && from.x() == 0
                && then.x() > 20
                && Math.abs(then.y() - drawn.getLast().y()) > 1.5;
        shots += fire ? 1 : 0;
        cheater.session()
                .send(new Shooter.Controls(-1, 0, (float) Math.atan2(then.y() - from.y(), then.x() - from.x()), fire));
    }
}
