package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.Settings;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TrailingStatesTest {
    private final Rig rig = new Rig(2, Settings::withTrailingStates);
    private final Rig.Guest ann = rig.join("ann", 1);
    private final Rig.Guest bob = rig.join("bob", 2);

    @BeforeEach
    void settle() {
        rig.invariants.setCalm(true);
        rig.run(3);
    }

    @Test
    void movesThatTouchNobodyRunInAllFourStatesAndRollNothingBack() {
        long moves = rig.count(RefereeMetrics.Activity.MOVES);
        long rollbacks = rig.count(RefereeMetrics.Activity.ROLLBACKS);
        long corrections = rig.count(RefereeMetrics.Activity.CORRECTIONS);
        bob.script = session -> session.send(new Yard.Pace(rig.nowUs() % 7 - 3));
        rig.run(10);
        assertThat(rig.count(RefereeMetrics.Activity.MOVES) - moves).isEqualTo(2 * 2 * 200 * 4);
        assertThat(rig.count(RefereeMetrics.Activity.ROLLBACKS)).isEqualTo(rollbacks);
        assertThat(rig.count(RefereeMetrics.Activity.CORRECTIONS)).isEqualTo(corrections);
    }

    @Test
    void aPlayerHearsOfAHitBeforeTheBucketHasRunIt() {
        fireOnce();
        rig.await("the hit", () -> bob.avatar().coins() == -1, 1);
        assertThat(rig.truth(bob).coins()).isZero();
        for (int frame = 0; frame < 100; frame++) {
            rig.run(0.01);
            assertThat(bob.avatar().coins()).isEqualTo(-1);
        }
        assertThat(rig.truth(bob).coins()).isEqualTo(-1);
    }

    @Test
    void aHitThatALateBatchUndoesIsRolledBack() {
        long rollbacks = rig.count(RefereeMetrics.Activity.ROLLBACKS);
        fireOnce();
        bob.session().send(new Yard.Pace(0, false, true));
        bob.script = session -> bob.script = null;
        BooleanSupplier annSeesAHit =
                () -> ann.session().view().neighbours().get(0).avatar().coins() == -1;
        rig.await("the leading state's hit", annSeesAHit, 1);
        rig.await("the rollback", () -> !annSeesAHit.getAsBoolean(), 0.3);
        rig.invariants.finish();
        assertThat(rig.count(RefereeMetrics.Activity.ROLLBACKS)).isGreaterThan(rollbacks);
        assertThat(List.of(rig.truth(bob), bob.avatar())).containsOnly(new Yard.Walker(100, 0));
        assertThat(ann.session().events()).isEmpty();
    }

    private void fireOnce() {
        ann.session().send(new Yard.Pace(0, true, false));
        ann.script = session -> ann.script = null;
    }
}
