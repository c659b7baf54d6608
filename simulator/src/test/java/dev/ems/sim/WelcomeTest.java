package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.sim.internal.trial.ScriptedCluster;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A first welcome waits for its round to be confirmed, and the world goes on meanwhile. */
class WelcomeTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7, 8})
    void aJoinerLearnsOfAChangeOfRoundLengthWheneverItFalls(int roundsAfterHello) {
        ScriptedCluster sim = new ScriptedCluster(2);
        sim.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob =
                sim.arrive("bob", 0, JoinOptions.defaults().withMirror("mirror-2"), CheatHooks.HONEST);
        sim.run(0.05 * roundsAfterHello);

        sim.cluster
                .mirror("mirror-1")
                .onDirective(Directive.newBuilder().setRetuneRoundUs(100_000).build());
        sim.run(4);

        assertThat(bob.session().stats().roundLength()).isEqualTo(Duration.ofMillis(100));
    }
}
