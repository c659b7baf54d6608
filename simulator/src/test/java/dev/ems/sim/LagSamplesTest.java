package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.trial.ScriptedCluster;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the real engines sample of players who have done nothing wrong. */
class LagSamplesTest {
    private static List<ConnectionSample> samplesOf(ScriptedCluster world, ScriptedCluster.ScriptedPlayer player) {
        var mirror = world.cluster.mirror("mirror-1");
        return mirror.engine()
                .orElseThrow()
                .lagOf(player.client.account(), mirror.host().nowUs())
                .getConnectionList();
    }

    @ParameterizedTest
    @EnumSource(value = Exchange.class, names = "UNRECOGNIZED", mode = EnumSource.Mode.EXCLUDE)
    void aGoodLineIsNeverLateUnderAnyExchange(Exchange exchange) {
        ScriptedCluster world = new ScriptedCluster(2, settings -> WorldSettingsRules.withExchange(settings, exchange));
        var ann = world.join("ann", 1);
        world.join("bob", 2);
        world.cluster.run(12_000_000);
        assertThat(samplesOf(world, ann))
                .hasSize(2)
                .noneMatch(sample -> LagLimits.isLate(sample) || sample.getTroubledNeighbours() > 0);
    }

    @Test
    void aNeighbourWhoseGameHasCrashedIsNoTrouble() {
        ScriptedCluster world = new ScriptedCluster(2);
        var ann = world.join("ann", 1);
        var bob = world.join("bob", 2);
        world.cluster.run(3_000_000);
        bob.host().freeze();
        world.cluster.run(9_000_000);
        assertThat(samplesOf(world, ann))
                .hasSize(2)
                .allMatch(sample -> sample.getNeighbours() == 1 && sample.getTroubledNeighbours() == 0);
    }
}
