package dev.ems.sim.internal.trial;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.cheat.InvalidCommand;
import dev.ems.sim.internal.cheat.SpeedHack;
import dev.ems.sim.internal.cheat.SuppressUpdate;
import dev.ems.sim.internal.cheat.TimestampCheat;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** The cheats on when and how a player moves. */
final class MoveTrials {
    private MoveTrials() {}

    static TrialResult timestamp(String form, Consumer<WorldSettings.Builder> synchronisation) {
        ScriptedCluster sim = new ScriptedCluster(2, synchronisation);
        ScriptedGame.Pace dodge = new ScriptedGame.Pace(0, false, true);
        byte[] dodgeBytes = sim.cluster.rules().inputs().encode(dodge);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer wary = sim.join("wary", 2);
        wary.script = session -> session.send(dodge);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, new TimestampCheat(dodgeBytes));
        sim.run(4);
        Set<Long> signedDodges = new HashSet<>();
        List<Long> stampedDodges = new ArrayList<>();
        List<Long> shots = new ArrayList<>();
        sim.cluster.observe(new ClusterObserver() {
            @Override
            public void signed(SigningSession author, Update update) {
                if (author.session() == eve.client.sessionId() && Arrays.equals(update.input(), dodgeBytes)) {
                    signedDodges.add(update.round());
                }
            }

            @Override
            public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
                outcome.emissions().forEach(hit -> shots.add(state.round()));
                if (requireNonNull(state.player(eve.client.playerId())).input().equals(dodge)) {
                    stampedDodges.add(state.round());
                }
            }
        });
        ann.session().send(new ScriptedGame.Pace(0, true, false));
        ann.script = session -> ann.script = null;
        sim.run(3);
        long shot = shots.get(0);
        sim.await("a dodge for the round of the shot", () -> signedDodges.contains(shot), 0);
        return TrialResult.of(
                form,
                TrialResult.Outcome.NO_EFFECT.when(sim.truth(eve).coins() < 0),
                "it signs a dodge for the round of the shot; its first dodge is stamped %d rounds after that, and it takes %d hit; one who dodged in time takes %d",
                stampedDodges.get(0) - shot,
                -sim.truth(eve).coins(),
                -sim.truth(wary).coins());
    }

    static TrialResult suppressUpdate() {
        ScriptedCluster sim = new ScriptedCluster(2);
        sim.join("ann", 1);
        Cheat cheat = new SuppressUpdate();
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, cheat);
        eve.speed = 2;
        sim.await("the cheat", cheat::hasCheated, 10);
        double distance = walked(sim, eve);
        sim.invariants.finish();
        return TrialResult.of(
                "5 rounds in 20",
                TrialResult.Outcome.NO_EFFECT.when(Math.abs(distance - 10 * eve.speed) < 0.01),
                "it signs 15 units of walking in 10 s, and has gone the dead-reckoned %.2f",
                distance);
    }

    static TrialResult invalidCommand() {
        ScriptedCluster sim = new ScriptedCluster(2);
        Cheat cheat = new InvalidCommand();
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, cheat);
        eve.speed = 2;
        sim.await("the cheat", cheat::hasCheated, 10);
        eve.command(new ScriptedGame.Pay(1000));
        sim.run(0.5);
        double distance = walked(sim, eve);
        long inputs = sim.cluster.mirror("mirror-2").metrics().activity().get(RefereeMetrics.Activity.REFUSED_INPUTS);
        long commands = sim.count(RefereeMetrics.Activity.REFUSED_COMMANDS);
        return TrialResult.of(
                "out of range, and unreadable",
                TrialResult.Outcome.NO_EFFECT.when(
                        distance == 0 && sim.truth(eve).coins() == 0),
                "%d inputs and %d command refused; it has moved %.2f units",
                inputs,
                commands,
                distance);
    }

    static TrialResult speed() {
        ScriptedCluster sim = new ScriptedCluster(2);
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        Cheat cheat = new SpeedHack();
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, cheat);
        ann.speed = ScriptedGame.TOP_SPEED;
        eve.speed = ScriptedGame.TOP_SPEED;
        sim.await("the cheat", cheat::hasCheated, 10);
        double before = sim.truth(ann).x();
        double distance = walked(sim, eve);
        double honest = sim.truth(ann).x() - before;
        return TrialResult.of(
                "twice the clock",
                TrialResult.Outcome.NO_EFFECT.when(distance <= honest),
                "%.1f units in 10 s, against an honest %.1f; %d updates dropped as early",
                distance,
                honest,
                sim.drops(DropReason.EARLY));
    }

    /** How far a player goes in the next ten seconds. */
    private static double walked(ScriptedCluster sim, ScriptedCluster.ScriptedPlayer player) {
        double before = sim.truth(player).x();
        sim.run(10);
        return sim.truth(player).x() - before;
    }
}
