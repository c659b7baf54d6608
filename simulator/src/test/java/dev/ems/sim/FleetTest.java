package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.Session;
import dev.ems.sim.internal.run.Fleet;
import dev.ems.sim.internal.trial.Yard;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class FleetTest {
    @Test
    void worldsStayBalancedWhenAMirrorIsAddedOrLost() {
        List<Fleet.Balance> balances = new ArrayList<>();
        new Fleet<>(new Yard(), 20).run(random -> Session::events, balances::add);

        assertThat(balances).map(balance -> balance.worldsByMirror().size()).containsExactly(4, 5, 4);
        assertThat(balances)
                .allSatisfy(balance -> assertThat(Collections.max(
                                        balance.worldsByMirror().values())
                                - Collections.min(balance.worldsByMirror().values()))
                        .isLessThanOrEqualTo(2));
    }
}
