package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimNetwork;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** PP and PRP. */
class PeerLinkTest {
    private final ScriptedCluster sim = new ScriptedCluster(2, settings -> settings.setMaxRoundUs(50_000));
    private final SimNetwork network = sim.cluster.network();
    private final ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
    private final ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 2);

    @BeforeEach
    void goDirect() {
        sim.run(3);
    }

    @Test
    void aDirectPairCostsItsRefereesNoRelayAndNoCorrection() {
        assertThat(ann.directPeers()).containsExactly("bob");
        long relayed = sim.count(RefereeMetrics.Activity.RELAYED_UPDATES);
        long corrections = sim.count(RefereeMetrics.Activity.CORRECTIONS);
        bob.speed = 1;
        sim.run(10);
        assertThat(sim.count(RefereeMetrics.Activity.RELAYED_UPDATES)).isEqualTo(relayed);
        assertThat(sim.count(RefereeMetrics.Activity.CORRECTIONS)).isEqualTo(corrections);
        assertThat(ann.session().view().neighbours().get(0).avatar().x()).isCloseTo(110, within(0.1));
    }

    @Test
    void silenceRevertsAPairUntilTheRetryDelayIsOverWithNoGapOrDuplicate() {
        ann.accepted.clear();
        network.block(bob.host(), ann.host(), true);
        sim.await("it", () -> sim.reversions(Reversion.SILENCE) == 1, 0.5);
        network.block(bob.host(), ann.host(), false);
        sim.run(58);
        assertThat(ann.directPeers()).isEmpty();
        sim.run(4);
        assertThat(ann.directPeers()).containsExactly("bob");
        long first = ann.accepted.get(0);
        assertThat(ann.accepted)
                .hasSizeGreaterThan(1200)
                .containsExactlyInAnyOrderElementsOf(LongStream.range(first, first + ann.accepted.size())
                        .boxed()
                        .toList());
    }

    @ParameterizedTest
    @CsvSource({"0.01, 0", "0.15, 1"})
    void lossRevertsAPairOnlyPastSixPercent(double loss, int reversions) {
        network.setConditions(bob.host(), ann.host(), LinkConditions.CALM.withLoss(loss));
        sim.run(30);
        assertThat(sim.reversions(Reversion.LOSS)).isEqualTo(reversions);
        assertThat(ann.directPeers()).hasSize(1 - reversions);
    }

    @Test
    void aPathThatIsClearlySlowerThanTheRelayIsGivenUp() {
        network.setExtraDelay(bob.host(), ann.host(), 200_000);
        sim.run(2);
        assertThat(sim.reversions(Reversion.RELAY_FASTER)).isEqualTo(1);
    }

    @Test
    void leavingTheAreaOfInterestEndsThePair() {
        bob.session().command(new ScriptedGame.Jump(400));
        sim.run(1);
        int accepted = ann.accepted.size();
        sim.run(1);
        assertThat(ann.session().view().neighbours()).isEmpty();
        assertThat(ann.accepted).hasSize(accepted);
    }

    @Test
    void theUploadBudgetGoesToTheNearest() {
        ann.session().command(new ScriptedGame.Jump(140));
        ScriptedCluster.ScriptedPlayer thrifty =
                sim.join("thrifty", JoinOptions.defaults().withMaxDirectLinks(1), CheatHooks.HONEST);
        sim.run(5);
        assertThat(thrifty.directPeers()).containsExactly("bob");
        assertThat(thrifty.session().view().neighbours()).hasSize(2);
    }

    @Test
    void nobodyLearnsTheAddressOfARelayOnlyPlayer() {
        ScriptedCluster.ScriptedPlayer shy =
                sim.join("shy", JoinOptions.defaults().withRelayOnly(), CheatHooks.HONEST);
        Set<SimHost.Kind> senders = new HashSet<>();
        sim.cluster.observe(new ClusterObserver() {
            @Override
            public void sent(SimHost from, InetSocketAddress to, byte[] datagram) {
                if (to.equals(shy.host().address())) {
                    senders.add(from.kind());
                }
            }
        });
        sim.run(5);
        assertThat(senders).containsExactly(SimHost.Kind.MIRROR);
        assertThat(shy.accepted).hasSizeGreaterThan(180);
    }
}
