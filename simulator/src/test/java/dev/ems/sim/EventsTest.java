package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.lang.reflect.Proxy;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each event reaches its audience once and in order, and nobody else, whatever happens to the mirrors. */
class EventsTest {
    private final ScriptedCluster sim = new ScriptedCluster(3);

    @ParameterizedTest
    @CsvSource({"true, false", "false, true", "true, true"})
    void aClientOnTheLosingSideOfAPartitionGetsTheSameEventsAsTheOthers(boolean outwards, boolean inwards) {
        List<ScriptedCluster.ScriptedPlayer> guests =
                List.of(sim.join("ann", 1), sim.join("bob", 2), sim.join("cat", 3));
        SimHost second = sim.cluster.mirror("mirror-2").host();
        int payments = 0;
        for (int step = 0; step < 120; step++) {
            if (step == 20) {
                for (String other : List.of("mirror-1", "mirror-3")) {
                    SimHost host = sim.cluster.mirror(other).host();
                    sim.cluster.network().setExtraDelay(second, host, outwards ? 100 * ScriptedCluster.SECOND : 0);
                    sim.cluster.network().setExtraDelay(host, second, inwards ? 100 * ScriptedCluster.SECOND : 0);
                }
            }
            for (ScriptedCluster.ScriptedPlayer player : guests) {
                player.command(new ScriptedGame.Pay(++payments));
            }
            sim.run(0.05);
        }
        sim.run(8);

        List<Record> heard = guests.get(0).session().events();
        assertThat(heard).hasSize(payments).doesNotHaveDuplicates();
        assertThat(guests.get(1).session().events()).isEqualTo(heard);
    }

    @Test
    void aClientThatClaimsToHaveSeenNothingGetsOnlyWhatWasMeantForIt() {
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ann.command(new ScriptedGame.Pay(1));
        sim.run(1);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, new ForgetsItsEvents());
        eve.command(new ScriptedGame.Jump(400));
        sim.run(1);
        ann.command(new ScriptedGame.Shout("while eve is far away"));
        ann.command(new ScriptedGame.Pay(2));
        sim.run(1);
        eve.command(new ScriptedGame.Jump(100));
        sim.run(1);
        eve.session().events();

        sim.cluster.mirror("mirror-2").kill();
        sim.run(5);

        assertThat(eve.session().events()).containsExactly(new ScriptedGame.Paid("ann", 2));
    }

    @Test
    void aMirrorThatJoinedLaterHasTheEventsThatAResumingClientMissed() {
        ScriptedCluster small = new ScriptedCluster(1);
        ScriptedCluster.ScriptedPlayer ann = small.join("ann", 1);
        ScriptedCluster.ScriptedPlayer bob = small.join("bob", 1);
        bob.host().freeze();
        small.cluster.network().block(small.cluster.mirror("mirror-1").host(), bob.host(), true);
        small.run(0.2);
        ann.command(new ScriptedGame.Shout("near bob"));
        ann.command(new ScriptedGame.Jump(400));
        small.run(0.5);
        small.cluster.addMirror(0).start();
        small.await("the new mirror", small.cluster.mirror("mirror-2")::isServing, 10);
        small.cluster.mirror("mirror-1").drain();
        small.run(1);

        small.cluster.network().block(small.cluster.mirror("mirror-1").host(), bob.host(), false);
        bob.host().thaw();
        small.await("bob to resume", () -> bob.session().stats().mirror().equals("mirror-2"), 15);
        small.run(1);

        assertThat(bob.session().events()).containsExactly(new ScriptedGame.Shout("near bob"));
    }

    private static final class ForgetsItsEvents extends Cheat {
        @Override
        public ClientOutput wrap(ClientOutput real) {
            return (ClientOutput) Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {ClientOutput.class}, (proxy, method, arguments) -> {
                        if (method.getName().equals("control")
                                && arguments[1] instanceof ControlUp up
                                && up.hasHello()) {
                            arguments[1] = up.toBuilder()
                                    .setHello(up.getHello().toBuilder().setLastEvent(0))
                                    .build();
                        }
                        return method.invoke(real, arguments);
                    });
        }
    }

    @Test
    void aClientWhoseFirstWelcomeIsLostGetsTheEventsSinceItWasLetIn() {
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        ann.command(new ScriptedGame.Pay(1));
        sim.run(1);
        ScriptedCluster.ScriptedPlayer bob =
                sim.arrive("bob", 0, JoinOptions.defaults().withMirror("mirror-2"), CheatHooks.HONEST);
        sim.await("bob's hello", () -> sim.cluster.state().orElseThrow().playerOf(bob.client.account()) != null, 2);
        sim.cluster.network().block(sim.cluster.mirror("mirror-2").host(), bob.host(), true);
        ann.command(new ScriptedGame.Pay(2));
        sim.run(1);
        assertThat(bob.client.isPlaying()).isFalse();
        sim.await("another hello", bob.client::isPlaying, 30);
        sim.run(1);

        assertThat(bob.session().events()).containsExactly(new ScriptedGame.Paid("ann", 2));
    }
}
