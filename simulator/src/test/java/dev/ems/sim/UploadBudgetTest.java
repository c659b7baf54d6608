package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedCluster.ScriptedPlayer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UploadBudgetTest {
    @ParameterizedTest
    @CsvSource({"16000, 3", "64000, 8"})
    void directLinksAreOpenedWhileTheyFit(int budget, int links) {
        ScriptedCluster sim = new ScriptedCluster(1);
        ScriptedPlayer ann = sim.join("ann", JoinOptions.defaults().withUploadBudget(budget), CheatHooks.HONEST);
        IntStream.range(0, 8).forEach(i -> sim.join("other-" + i, 1));
        sim.run(5);
        ann.host().meter.clear();
        sim.run(10);

        assertThat(ann.session().view().neighbours()).hasSize(8);
        assertThat(ann.directPeers()).hasSize(links);
        assertThat(ann.host().meter.sent() / 10).isLessThanOrEqualTo(budget);
    }

    @Test
    void aLimitOnLinksLiftsOnlyTheDefaultBudget() {
        assertThat(JoinOptions.defaults().uploadBudget()).isEqualTo(64_000);
        assertThat(JoinOptions.defaults().withMaxDirectLinks(100).uploadBudget())
                .isEqualTo(Integer.MAX_VALUE);
        assertThat(JoinOptions.defaults()
                        .withUploadBudget(9000)
                        .withMaxDirectLinks(100)
                        .uploadBudget())
                .isEqualTo(9000);
    }
}
