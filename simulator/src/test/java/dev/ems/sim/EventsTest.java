package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.lang.reflect.Proxy;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each event reaches its audience once and in order, and nobody else, whatever happens to the mirrors. */
class EventsTest {
    private final Rig rig = new Rig(3);

    @ParameterizedTest
    @CsvSource({"true, false", "false, true", "true, true"})
    void aClientOnTheLosingSideOfAPartitionGetsTheSameEventsAsTheOthers(boolean outwards, boolean inwards) {
        List<Rig.Guest> guests = List.of(rig.join("ann", 1), rig.join("bob", 2), rig.join("cat", 3));
        Host second = rig.cluster.mirror("mirror-2").host();
        int payments = 0;
        for (int step = 0; step < 120; step++) {
            if (step == 20) {
                for (String other : List.of("mirror-1", "mirror-3")) {
                    Host host = rig.cluster.mirror(other).host();
                    rig.cluster.network().setExtraDelay(second, host, outwards ? 100 * Rig.SECOND : 0);
                    rig.cluster.network().setExtraDelay(host, second, inwards ? 100 * Rig.SECOND : 0);
                }
            }
            for (Rig.Guest guest : guests) {
                guest.order(new Yard.Pay(++payments));
            }
            rig.run(0.05);
        }
        rig.run(8);

        List<Record> heard = guests.get(0).session().events();
        assertThat(heard).hasSize(payments).doesNotHaveDuplicates();
        assertThat(guests.get(1).session().events()).isEqualTo(heard);
    }

    @Test
    void aClientThatClaimsToHaveSeenNothingGetsOnlyWhatWasMeantForIt() {
        Rig.Guest ann = rig.join("ann", 1);
        ann.order(new Yard.Pay(1));
        rig.run(1);
        Rig.Guest eve = rig.join("eve", 2, new ForgetsItsEvents());
        eve.order(new Yard.Jump(400));
        rig.run(1);
        ann.order(new Yard.Shout("while eve is far away"));
        ann.order(new Yard.Pay(2));
        rig.run(1);
        eve.order(new Yard.Jump(100));
        rig.run(1);
        eve.session().events();

        rig.cluster.mirror("mirror-2").kill();
        rig.run(5);

        assertThat(eve.session().events()).containsExactly(new Yard.Paid("ann", 2));
    }

    @Test
    void aMirrorThatJoinedLaterHasTheEventsThatAResumingClientMissed() {
        Rig small = new Rig(1);
        Rig.Guest ann = small.join("ann", 1);
        Rig.Guest bob = small.join("bob", 1);
        bob.host().freeze();
        small.cluster.network().block(small.cluster.mirror("mirror-1").host(), bob.host(), true);
        small.run(0.2);
        ann.order(new Yard.Shout("near bob"));
        ann.order(new Yard.Jump(400));
        small.run(0.5);
        small.cluster.addMirror(0).start();
        small.await("the new mirror", small.cluster.mirror("mirror-2")::isServing, 10);
        small.cluster.mirror("mirror-1").drain();
        small.run(1);

        small.cluster.network().block(small.cluster.mirror("mirror-1").host(), bob.host(), false);
        bob.host().thaw();
        small.await("bob to resume", () -> bob.session().stats().mirror().equals("mirror-2"), 15);
        small.run(1);

        assertThat(bob.session().events()).containsExactly(new Yard.Shout("near bob"));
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
        Rig.Guest ann = rig.join("ann", 1);
        ann.order(new Yard.Pay(1));
        rig.run(1);
        Rig.Guest bob = rig.arrive("bob", 0, JoinOptions.defaults().withMirror("mirror-2"), Conduct.HONEST);
        rig.await("bob's hello", () -> rig.cluster.state().orElseThrow().playerOf(bob.client.account()) != null, 2);
        rig.cluster.network().block(rig.cluster.mirror("mirror-2").host(), bob.host(), true);
        ann.order(new Yard.Pay(2));
        rig.run(1);
        assertThat(bob.client.isPlaying()).isFalse();
        rig.await("another hello", bob.client::isPlaying, 30);
        rig.run(1);

        assertThat(bob.session().events()).containsExactly(new Yard.Paid("ann", 2));
    }
}
