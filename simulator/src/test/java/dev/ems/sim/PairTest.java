package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.sim.internal.cluster.Observer;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.net.Network;
import dev.ems.sim.internal.net.Weather;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** PP and PRP. */
class PairTest {
    private final Rig rig = new Rig(2, settings -> settings.setMaxRoundUs(50_000));
    private final Network network = rig.cluster.network();
    private final Rig.Guest ann = rig.join("ann", 1);
    private final Rig.Guest bob = rig.join("bob", 2);

    @BeforeEach
    void goDirect() {
        rig.run(3);
    }

    @Test
    void aDirectPairCostsItsRefereesNoRelayAndNoCorrection() {
        assertThat(ann.directPeers()).containsExactly("bob");
        long relayed = rig.count(RefereeMetrics.Activity.RELAYED_UPDATES);
        long corrections = rig.count(RefereeMetrics.Activity.CORRECTIONS);
        bob.speed = 1;
        rig.run(10);
        assertThat(rig.count(RefereeMetrics.Activity.RELAYED_UPDATES)).isEqualTo(relayed);
        assertThat(rig.count(RefereeMetrics.Activity.CORRECTIONS)).isEqualTo(corrections);
        assertThat(ann.session().view().neighbours().get(0).avatar().x()).isCloseTo(110, within(0.1));
    }

    @Test
    void silenceRevertsAPairUntilTheRetryDelayIsOverWithNoGapOrDuplicate() {
        ann.accepted.clear();
        network.block(bob.host(), ann.host(), true);
        rig.await("it", () -> rig.reversions(Reversion.SILENCE) == 1, 0.5);
        network.block(bob.host(), ann.host(), false);
        rig.run(58);
        assertThat(ann.directPeers()).isEmpty();
        rig.run(4);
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
        network.setWeather(bob.host(), ann.host(), Weather.CALM.withLoss(loss));
        rig.run(30);
        assertThat(rig.reversions(Reversion.LOSS)).isEqualTo(reversions);
        assertThat(ann.directPeers()).hasSize(1 - reversions);
    }

    @Test
    void aPathThatIsClearlySlowerThanTheRelayIsGivenUp() {
        network.setExtraDelay(bob.host(), ann.host(), 200_000);
        rig.run(2);
        assertThat(rig.reversions(Reversion.RELAY_FASTER)).isEqualTo(1);
    }

    @Test
    void leavingTheAreaOfInterestEndsThePair() {
        bob.session().command(new Yard.Jump(400));
        rig.run(1);
        int accepted = ann.accepted.size();
        rig.run(1);
        assertThat(ann.session().view().neighbours()).isEmpty();
        assertThat(ann.accepted).hasSize(accepted);
    }

    @Test
    void theUploadBudgetGoesToTheNearest() {
        ann.session().command(new Yard.Jump(140));
        Rig.Guest thrifty = rig.join("thrifty", JoinOptions.defaults().withMaxDirectLinks(1), Conduct.HONEST);
        rig.run(5);
        assertThat(thrifty.directPeers()).containsExactly("bob");
        assertThat(thrifty.session().view().neighbours()).hasSize(2);
    }

    @Test
    void nobodyLearnsTheAddressOfARelayOnlyPlayer() {
        Rig.Guest shy = rig.join("shy", JoinOptions.defaults().withRelayOnly(), Conduct.HONEST);
        Set<Host.Kind> senders = new HashSet<>();
        rig.cluster.observe(new Observer() {
            @Override
            public void sent(Host from, InetSocketAddress to, byte[] datagram) {
                if (to.equals(shy.host().address())) {
                    senders.add(from.kind());
                }
            }
        });
        rig.run(5);
        assertThat(senders).containsExactly(Host.Kind.MIRROR);
        assertThat(shy.accepted).hasSizeGreaterThan(180);
    }
}
