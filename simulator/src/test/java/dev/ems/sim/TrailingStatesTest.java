package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TrailingStatesTest {
    private final ScriptedCluster sim = new ScriptedCluster(2, WorldSettingsRules::withTrailingStates);
    private final ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
    private final ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 2);

    @BeforeEach
    void settle() {
        sim.invariants.setCalm(true);
        sim.run(3);
    }

    @Test
    void movesThatTouchNobodyRunInAllFourStatesAndRollNothingBack() {
        long moves = sim.count(RefereeMetrics.Activity.MOVES);
        long rollbacks = sim.count(RefereeMetrics.Activity.ROLLBACKS);
        long corrections = sim.count(RefereeMetrics.Activity.CORRECTIONS);
        bob.script = session -> session.send(new ScriptedGame.Pace(sim.nowUs() % 7 - 3));
        sim.run(10);
        assertThat(sim.count(RefereeMetrics.Activity.MOVES) - moves).isEqualTo(2 * 2 * 200 * 4);
        assertThat(sim.count(RefereeMetrics.Activity.ROLLBACKS)).isEqualTo(rollbacks);
        assertThat(sim.count(RefereeMetrics.Activity.CORRECTIONS)).isEqualTo(corrections);
    }

    @Test
    void aPlayerHearsOfAHitBeforeTheBucketHasRunIt() {
        fireOnce();
        sim.await("the hit", () -> bob.avatar().coins() == -1, 1);
        assertThat(sim.truth(bob).coins()).isZero();
        for (int frame = 0; frame < 100; frame++) {
            sim.run(0.01);
            assertThat(bob.avatar().coins()).isEqualTo(-1);
        }
        assertThat(sim.truth(bob).coins()).isEqualTo(-1);
    }

    @Test
    void aHitThatALateBatchUndoesIsRolledBack() {
        long rollbacks = sim.count(RefereeMetrics.Activity.ROLLBACKS);
        fireOnce();
        bob.session().send(new ScriptedGame.Pace(0, false, true));
        bob.script = session -> bob.script = null;
        BooleanSupplier annSeesAHit =
                () -> ann.session().view().neighbours().get(0).avatar().coins() == -1;
        sim.await("the leading state's hit", annSeesAHit, 1);
        sim.await("the rollback", () -> !annSeesAHit.getAsBoolean(), 0.3);
        sim.invariants.finish();
        assertThat(sim.count(RefereeMetrics.Activity.ROLLBACKS)).isGreaterThan(rollbacks);
        assertThat(List.of(sim.truth(bob), bob.avatar())).containsOnly(new ScriptedGame.Walker(100, 0));
        assertThat(ann.session().events()).isEmpty();
    }

    private void fireOnce() {
        ann.session().send(new ScriptedGame.Pace(0, true, false));
        ann.script = session -> ann.script = null;
    }
}
