package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.Session;
import dev.ems.sim.internal.run.PlacementRun;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class PlacementRunTest {
    @Test
    void worldsStayBalancedWhenAMirrorIsAddedOrLost() {
        List<PlacementRun.Balance> balances = new ArrayList<>();
        new PlacementRun<>(new ScriptedGame(), 20).run(random -> Session::events, balances::add);

        assertThat(balances).map(balance -> balance.worldsByMirror().size()).containsExactly(4, 5, 4);
        assertThat(balances)
                .allSatisfy(balance -> assertThat(Collections.max(
                                        balance.worldsByMirror().values())
                                - Collections.min(balance.worldsByMirror().values()))
                        .isLessThanOrEqualTo(2));
    }
}
