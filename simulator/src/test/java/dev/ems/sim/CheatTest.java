package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.sim.internal.cheat.CheatKind;
import dev.ems.sim.internal.trial.Finding;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CheatTest {
    @ParameterizedTest
    @EnumSource
    void everyFormOfACheatHasItsRightOutcome(CheatKind cheat) {
        assertThat(Finding.tryOut(cheat)).isNotEmpty().allMatch(Finding::right);
    }
}
