package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.game.Entity;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimNetwork;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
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
    private final ScriptedCluster sim = new ScriptedCluster(2, settings -> settings.setCapacity(3));
    private final SimNetwork network = sim.cluster.network();
    private final ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
    private final ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 2);

    @BeforeEach
    void settle() {
        ann.command(new ScriptedGame.Pay(5));
        sim.run(3);
    }

    private void assertAnnPlaysWithin(double seconds) {
        CompletableFuture<Void> paid = ann.session().command(new ScriptedGame.Pay(1));
        sim.await(
                "each to see the payment",
                () -> paid.isDone()
                        && ann.avatar().coins() == 6
                        && bob.session().view().neighbours().stream()
                                .anyMatch(seen -> seen.avatar().coins() == 6),
                seconds);
        ann.speed = 1;
        sim.run(3);
        long deadReckoned =
                sim.count(RefereeMetrics.Activity.DEAD_RECKONED) + sim.count(RefereeMetrics.Activity.LATE_UPDATES);
        sim.invariants.finish();
        assertThat(sim.count(RefereeMetrics.Activity.DEAD_RECKONED) + sim.count(RefereeMetrics.Activity.LATE_UPDATES))
                .isEqualTo(deadReckoned);
        assertThat(sim.truth(ann).coins()).isEqualTo(6);
    }

    @Test
    void playResumesAtANewAddress() {
        network.move(ann.host());
        assertAnnPlaysWithin(2);
    }

    @Test
    void aReplayedDatagramRedirectsNothing() {
        InetSocketAddress elsewhere = network.addHost(SimHost.Kind.PLAYER, 0, 0).address();
        SimHost mirror = sim.cluster.mirror("mirror-1").host();
        long[] bytes = new long[2];
        sim.cluster.observe(new ClusterObserver() {
            @Override
            public void sent(SimHost from, InetSocketAddress to, byte[] datagram) {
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
        sim.cluster.observe(new ClusterObserver() {
            @Override
            public void welcomed(Welcome welcome) {
                welcomes.incrementAndGet();
            }
        });
        long startUs = sim.nowUs();
        assertThat(sim.join("ann", 1).avatar().coins()).isEqualTo(5);
        assertThat(welcomes).hasValue(1);
        assertThat(sim.nowUs() - startUs).isLessThan(400_000);
    }

    @Test
    void ofTwoLoginsAtOnceOneHoldsTheAvatar() {
        List<ScriptedCluster.ScriptedPlayer> all = List.of(ann, arrive("ann", 1), arrive("ann", 2));
        sim.run(3);
        assertThat(all)
                .map(player ->
                        player.session().ended().thenApply(EmsException::reason).getNow(null))
                .containsExactly(Reason.REPLACED, Reason.REPLACED, null);
        assertThat(all.get(2).avatar().coins()).isEqualTo(5);
    }

    @Test
    void ofFiftyWhoRaceForTheLastSeatOneGetsIt() {
        List<ScriptedCluster.ScriptedPlayer> racers = IntStream.range(0, 50)
                .mapToObj(number -> arrive("racer-" + number, 1 + number % 2))
                .toList();
        sim.run(2);
        assertThat(racers).filteredOn(player -> player.client.isPlaying()).hasSize(1);
        assertThat(racers)
                .filteredOn(player -> !player.client.isPlaying())
                .map(player -> player.session().ended().join().reason())
                .containsOnly(Reason.WORLD_FULL);
    }

    private ScriptedCluster.ScriptedPlayer arrive(String name, int mirror) {
        return sim.arrive(name, 0, JoinOptions.defaults().withMirror("mirror-" + mirror), CheatHooks.HONEST);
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
        sim.run(60);
        ann.host().thaw();
        assertAnnPlaysWithin(5);
    }

    @Test
    void aClientThatStopsReadingIsTheOnlyOneDropped() {
        ScriptedCluster.ScriptedPlayer cat = sim.join("cat", 2);
        ann.host().freeze();
        for (int i = 0; i < 600; i++) {
            (i % 2 == 0 ? bob : cat).command(new ScriptedGame.Plant("x".repeat(4000)));
            sim.run(0.03);
        }
        sim.run(1);
        assertThat(sim.cluster.mirror("mirror-1").metrics().drops().get(DropReason.OVERFLOW))
                .isOne();
        assertThat(bob.session().view().entities()).hasSize(600);
    }

    @Test
    void aRecordLargerThanADatagramArrivesWholeAndAnOversizedOneIsRefusedAtTheCall() {
        network.setConditions(LinkConditions.CALM, LinkConditions.CALM.withLoss(0.2));
        ScriptedGame.Plant large = new ScriptedGame.Plant("oak".repeat(1300));
        ann.command(large);
        sim.run(5);
        assertThat(bob.session().view().entities()).<Record>map(Entity::state).containsExactly(large);
        assertThatThrownBy(() -> ann.command(new ScriptedGame.Plant("x".repeat(4097))))
                .hasMessageContaining("limit is 4096");
        assertThatThrownBy(() -> ann.session().send(new ScriptedGame.Pace(0), new ScriptedGame.Pin("x".repeat(65))))
                .hasMessageContaining("limit is 64");
    }

    @Test
    void aFloodIsDroppedAndTheOthersPlayOn() {
        sim.join("eve", 1, new CheatHooks() {
            private SessionSecrets secrets;
            private SignedUpdates last;

            @Override
            public void begin(SessionSecrets session) {
                secrets = session;
            }

            @Override
            public PlayerToReferee toReferee(PlayerToReferee honest) {
                last = honest.run() == null ? last : honest.run();
                return honest;
            }

            @Override
            public long tick(long nowUs) {
                if (last != null) {
                    secrets.extras().send(last, nowUs);
                }
                return nowUs + 1000;
            }
        });
        ann.command(new ScriptedGame.Pay(1));
        sim.run(3);
        assertThat(sim.drops(DropReason.RATE)).isGreaterThan(1000);
        assertThat(ann.avatar().coins()).isEqualTo(6);
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 31, 32})
    void countersCarryOnPastAPowerOfTwo(int power) {
        long near = (1L << power) - 3;
        var cluster = ScriptedCluster.cluster(2, settings -> {}, new DelayModel.Uniform(20_000, 20_000, 20_000));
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
        ScriptedCluster aged = new ScriptedCluster(cluster);
        aged.invariants.setCalm(true);
        List<ScriptedCluster.ScriptedPlayer> guests = IntStream.range(0, 4)
                .mapToObj(number -> aged.join("guest-" + number, 1 + number % 2))
                .toList();
        for (ScriptedCluster.ScriptedPlayer player : guests) {
            player.host()
                    .jumpClock(Math.floorMod(near - 3_000_000 - player.host().nowUs(), 1L << 32));
            player.speed = 1;
            player.command(new ScriptedGame.Pay(1));
            player.command(new ScriptedGame.Plant("oak"));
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
        ScriptedCluster sleepy = new ScriptedCluster(1);
        ScriptedCluster.ScriptedPlayer ann = sleepy.arrive("ann", 0, JoinOptions.defaults(), CheatHooks.HONEST);
        sleepy.run(asleepAfterMs / 1000.0);
        ann.host().freeze();
        sleepy.run(65);
        ann.host().thaw();
        sleepy.run(8);

        CompletableFuture<Void> payment = ann.session().command(new ScriptedGame.Pay(1));
        sleepy.run(1);
        assertThat(payment).isCompleted();
    }
}
