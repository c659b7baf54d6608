package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.game.Entity;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.update.Run;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.sim.internal.cluster.Observer;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.net.Network;
import dev.ems.sim.internal.net.Weather;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Players' networks and machines. */
class PlayerFaultTest {
    private final Rig rig = new Rig(2, settings -> settings.setCapacity(3));
    private final Network network = rig.cluster.network();
    private final Rig.Guest ann = rig.join("ann", 1);
    private final Rig.Guest bob = rig.join("bob", 2);

    @BeforeEach
    void settle() {
        ann.order(new Yard.Pay(5));
        rig.run(3);
    }

    private void assertAnnPlaysWithin(double seconds) {
        CompletableFuture<Void> paid = ann.session().command(new Yard.Pay(1));
        rig.await(
                "each to see the payment",
                () -> paid.isDone()
                        && ann.avatar().coins() == 6
                        && bob.session().view().neighbours().stream()
                                .anyMatch(seen -> seen.avatar().coins() == 6),
                seconds);
        ann.speed = 1;
        rig.run(3);
        long deadReckoned =
                rig.count(RefereeMetrics.Activity.DEAD_RECKONED) + rig.count(RefereeMetrics.Activity.LATE_UPDATES);
        rig.invariants.finish();
        assertThat(rig.count(RefereeMetrics.Activity.DEAD_RECKONED) + rig.count(RefereeMetrics.Activity.LATE_UPDATES))
                .isEqualTo(deadReckoned);
        assertThat(rig.truth(ann).coins()).isEqualTo(6);
    }

    @Test
    void playResumesAtANewAddress() {
        network.move(ann.host());
        assertAnnPlaysWithin(2);
    }

    @Test
    void aReplayedDatagramRedirectsNothing() {
        InetSocketAddress elsewhere = network.addHost(Host.Kind.PLAYER, 0, 0).address();
        Host mirror = rig.cluster.mirror("mirror-1").host();
        long[] bytes = new long[2];
        rig.cluster.observe(new Observer() {
            @Override
            public void sent(Host from, InetSocketAddress to, byte[] datagram) {
                if (from == ann.host() && to.equals(mirror.address()) && bytes[0] < 3000) {
                    // The copies race the real ones, and win.
                    network.deliver(elsewhere, mirror, datagram);
                    bytes[0] += datagram.length;
                } else if (to.equals(elsewhere)) {
                    bytes[1] += datagram.length;
                }
            }
        });
        assertAnnPlaysWithin(0.5);
        assertThat(bytes[1]).as("challenges alone").isBetween(1L, bytes[0] / 4);
    }

    @Test
    void withoutUdpPlayRunsOnTheControlStream() {
        network.blockUdp(ann.host(), true);
        assertAnnPlaysWithin(2);
        assertThat(ann.session().stats().udp()).isFalse();
    }

    @Test
    void aClientThatComesBackBesideItsOldStreamGetsInAtTheFirstTry() {
        ann.host().freeze();
        AtomicInteger welcomes = new AtomicInteger();
        rig.cluster.observe(new Observer() {
            @Override
            public void welcomed(Welcome welcome) {
                welcomes.incrementAndGet();
            }
        });
        long startUs = rig.nowUs();
        assertThat(rig.join("ann", 1).avatar().coins()).isEqualTo(5);
        assertThat(welcomes).hasValue(1);
        assertThat(rig.nowUs() - startUs).isLessThan(400_000);
    }

    @Test
    void ofTwoLoginsAtOnceOneHoldsTheAvatar() {
        List<Rig.Guest> all = List.of(ann, arrive("ann", 1), arrive("ann", 2));
        rig.run(3);
        assertThat(all)
                .map(guest ->
                        guest.session().ended().thenApply(EmsException::reason).getNow(null))
                .containsExactly(Reason.REPLACED, Reason.REPLACED, null);
        assertThat(all.get(2).avatar().coins()).isEqualTo(5);
    }

    @Test
    void ofFiftyWhoRaceForTheLastSeatOneGetsIt() {
        List<Rig.Guest> racers = IntStream.range(0, 50)
                .mapToObj(number -> arrive("racer-" + number, 1 + number % 2))
                .toList();
        rig.run(2);
        assertThat(racers).filteredOn(guest -> guest.client.isPlaying()).hasSize(1);
        assertThat(racers)
                .filteredOn(guest -> !guest.client.isPlaying())
                .map(guest -> guest.session().ended().join().reason())
                .containsOnly(Reason.WORLD_FULL);
    }

    private Rig.Guest arrive(String name, int mirror) {
        return rig.arrive(name, 0, JoinOptions.defaults().withMirror("mirror-" + mirror), Conduct.HONEST);
    }

    @ParameterizedTest
    @ValueSource(longs = {30_000, 400_000, 900_000, 5_000_000, 3 * 3_600_000_000L})
    void aClockThatJumpsCostsAMoment(long jumpUs) {
        ann.host().jumpClock(jumpUs);
        assertAnnPlaysWithin(3);
    }

    @Test
    void aClientThatSleepsAMinuteGetsItsAvatarBack() {
        ann.host().freeze();
        rig.run(60);
        ann.host().thaw();
        assertAnnPlaysWithin(5);
    }

    @Test
    void aClientThatStopsReadingIsTheOnlyOneDropped() {
        Rig.Guest cat = rig.join("cat", 2);
        ann.host().freeze();
        for (int i = 0; i < 600; i++) {
            (i % 2 == 0 ? bob : cat).order(new Yard.Plant("x".repeat(4000)));
            rig.run(0.03);
        }
        rig.run(1);
        assertThat(rig.cluster.mirror("mirror-1").metrics().drops().get(Drop.OVERFLOW))
                .isOne();
        assertThat(bob.session().view().entities()).hasSize(600);
    }

    @Test
    void aRecordLargerThanADatagramArrivesWholeAndAnOversizedOneIsRefusedAtTheCall() {
        network.setWeather(Weather.CALM, Weather.CALM.withLoss(0.2));
        Yard.Plant large = new Yard.Plant("oak".repeat(1300));
        ann.order(large);
        rig.run(5);
        assertThat(bob.session().view().entities()).<Record>map(Entity::state).containsExactly(large);
        assertThatThrownBy(() -> ann.order(new Yard.Plant("x".repeat(4097)))).hasMessageContaining("limit is 4096");
        assertThatThrownBy(() -> ann.session().send(new Yard.Pace(0), new Yard.Pin("x".repeat(65))))
                .hasMessageContaining("limit is 64");
    }

    @Test
    void aFloodIsDroppedAndTheOthersPlayOn() {
        rig.join("eve", 1, new Conduct() {
            private Insider insider;
            private Run last;

            @Override
            public void begin(Insider session) {
                insider = session;
            }

            @Override
            public Mpr toReferee(Mpr honest) {
                last = honest.run() == null ? last : honest.run();
                return honest;
            }

            @Override
            public long tick(long nowUs) {
                if (last != null) {
                    insider.extras().send(last, nowUs);
                }
                return nowUs + 1000;
            }
        });
        ann.order(new Yard.Pay(1));
        rig.run(3);
        assertThat(rig.drops(Drop.RATE)).isGreaterThan(1000);
        assertThat(ann.avatar().coins()).isEqualTo(6);
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 31, 32})
    void countersCarryOnPastAPowerOfTwo(int power) {
        long near = (1L << power) - 3;
        var cluster = Rig.cluster(2, settings -> {}, new Geography.Uniform(20_000, 20_000, 20_000));
        cluster.database()
                .setCheckpoint(Snapshot.newBuilder()
                        .setFormat(1)
                        .setRound(near - 100)
                        .setLastEvent(near)
                        .setLastEntity(near)
                        .setLastPlayer((int) Math.min(near, Integer.MAX_VALUE - 2))
                        .addSchedule(Stretch.newBuilder()
                                .setFirstRound(near - 100)
                                .setStartUs(near - 5_000_000)
                                .setRoundUs(50_000))
                        .build());
        Rig aged = new Rig(cluster);
        aged.invariants.setCalm(true);
        List<Rig.Guest> guests = IntStream.range(0, 4)
                .mapToObj(number -> aged.join("guest-" + number, 1 + number % 2))
                .toList();
        for (Rig.Guest guest : guests) {
            guest.host().jumpClock(Math.floorMod(near - 3_000_000 - guest.host().nowUs(), 1L << 32));
            guest.speed = 1;
            guest.order(new Yard.Pay(1));
            guest.order(new Yard.Plant("oak"));
        }
        aged.invariants.setCalm(false);
        aged.run(8);
        aged.invariants.finish();
        assertThat(guests.get(0).session().stats().confirmedRound()).isGreaterThan(1L << power);
        assertThat(guests.get(0).session().view().entities()).hasSize(4);
        assertThat(guests.get(0).session().events()).hasSize(4);
        assertThat(guests.get(0).session().view().neighbours()).hasSize(3);
    }

    @ParameterizedTest
    @ValueSource(ints = {170, 200, 230})
    void aClientThatSleepsThroughItsFirstWelcomeJoinsAnew(int asleepAfterMs) {
        Rig sleepy = new Rig(1);
        Rig.Guest ann = sleepy.arrive("ann", 0, JoinOptions.defaults(), Conduct.HONEST);
        sleepy.run(asleepAfterMs / 1000.0);
        ann.host().freeze();
        sleepy.run(65);
        ann.host().thaw();
        sleepy.run(8);

        CompletableFuture<Void> payment = ann.session().command(new Yard.Pay(1));
        sleepy.run(1);
        assertThat(payment).isCompleted();
    }
}
