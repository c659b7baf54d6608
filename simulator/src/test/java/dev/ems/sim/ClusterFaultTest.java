package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.referee.engine.bucket.HashLedger;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.Observer;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.fault.Corruptible;
import dev.ems.sim.internal.fault.Market;
import dev.ems.sim.internal.net.Geography;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One fault at a time, on three mirrors with a player on each. */
class ClusterFaultTest {
    private final Corruptible secondGame = new Corruptible();
    private final Rig rig;
    private final List<Rig.Guest> guests;
    private final SimMirror<Yard.Walker, Yard.Pace> second;
    private final Gaps world = new Gaps();
    private final Gaps direct = new Gaps();

    /** The longest wait between two advances of a number. */
    private final class Gaps {
        long newest;
        long advancedUs;
        long longestMs;

        void note(long number) {
            if (number > newest) {
                longestMs = Math.max(longestMs, newest == 0 ? 0 : (rig.nowUs() - advancedUs) / 1000);
                newest = number;
                advancedUs = rig.nowUs();
            }
        }
    }

    ClusterFaultTest() {
        var cluster = Rig.cluster(new Market(), 3, settings -> {}, new Geography.Uniform(20_000, 20_000, 20_000));
        second = cluster.mirror("mirror-2");
        second.withGame(secondGame);
        rig = new Rig(cluster);
        guests = IntStream.rangeClosed(1, 3)
                .mapToObj(mirror -> rig.join("on-" + mirror, mirror))
                .toList();
        rig.run(3);
        cluster.observe(new Observer() {
            @Override
            public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, Outcome outcome) {
                world.note(state.round());
            }

            @Override
            public void heardPeer(SimClient<?, ?> client, int peer) {
                if (client == guests.get(0).client
                        && peer == guests.get(1).client.playerId()) {
                    direct.note(rig.nowUs());
                }
            }
        });
        rig.run(1);
    }

    /** Pays a coin five times a second for a while, and checks that each arrived once, in an unbroken session. */
    private void payThrough(double seconds) {
        List<Long> sessions =
                guests.stream().map(guest -> guest.client.sessionId()).toList();
        int before = rig.truth(guests.get(0)).coins();
        int payments = (int) (seconds * 5);
        for (int i = 0; i < payments; i++) {
            guests.forEach(guest -> guest.order(new Yard.Pay(1)));
            rig.run(0.2);
        }
        rig.invariants.finish();
        rig.invariants.setCalm(false);
        assertThat(guests).map(guest -> rig.truth(guest).coins()).containsOnly(before + payments);
        assertThat(guests).map(guest -> guest.client.sessionId()).isEqualTo(sessions);
    }

    private void awaitAllServing() {
        rig.await("all to serve", () -> rig.cluster.mirrors().stream().allMatch(SimMirror::isServing), 30);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aKilledRefereeStallsTheWorldUnderTwoSecondsAndDirectLinksNotAtAll(int mirror) {
        rig.cluster.scheduler().after(310_000, rig.cluster.mirror("mirror-" + mirror)::kill);
        payThrough(5);
        assertThat(world.longestMs).isBetween(1000L, 2000L);
        assertThat(direct.longestMs).isLessThan(100);
        assertThat(guests.get(mirror - 1).session().stats().mirror()).isNotEqualTo("mirror-" + mirror);
    }

    @Test
    void aRefereeThatWakesAfterThirtySecondsConfirmsNothingAndRejoins() {
        second.host().freeze();
        payThrough(27);
        long epochs = rig.cluster.database().epochs().size();
        second.host().thaw();
        payThrough(5);
        assertThat(second.isServing()).isTrue();
        assertThat(rig.cluster.database().epochs()).hasSize((int) epochs + 1);
        assertThat(world.longestMs).isLessThanOrEqualTo(2000);
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true"})
    void onlyTheLargerSideOfAPartitionAdvances(boolean outwards, boolean inwards) {
        Consumer<Boolean> cut = blocked -> Stream.of("mirror-1", "mirror-3")
                .map(name -> rig.cluster.mirror(name).host())
                .forEach(other -> {
                    if (outwards) {
                        rig.cluster.network().block(second.host(), other, blocked);
                    }
                    if (inwards) {
                        rig.cluster.network().block(other, second.host(), blocked);
                    }
                });
        cut.accept(true);
        payThrough(8);
        assertThat(rig.cluster.mirrors()).map(SimMirror::isServing).containsExactly(true, false, true);
        cut.accept(false);
        awaitAllServing();
        assertThat(rig.cluster.state().orElseThrow().history()).isOne();
    }

    @Test
    void aRollingRestartStallsTheWorldAQuarterOfASecondAtMost() {
        for (SimMirror<?, ?> mirror : rig.cluster.mirrors()) {
            mirror.drain();
            rig.run(0.01);
            assertThat(mirror.isServing()).isFalse();
            payThrough(1);
            assertThat(mirror.isRunning()).isFalse();
            mirror.start();
            awaitAllServing();
        }
        assertThat(world.longestMs).isLessThanOrEqualTo(250);
    }

    @Test
    void playTimeIsMeteredOnceAcrossTheDeathOfTheMirrorThatReportsIt() {
        Rig.Guest guest = rig.join("metered", 1);
        long joinedUs = rig.nowUs();
        rig.run(7);
        rig.cluster.mirror("mirror-1").kill();
        rig.run(13);
        guest.session().close();
        long stayedUs = rig.nowUs() - joinedUs;
        rig.run(3);

        // The failover's own gap is not billed.
        assertThat(rig.cluster.database().playedUs(guest.client.account()))
                .isBetween(stayedUs - 2_000_000, stayedUs + 200_000);
    }

    @Test
    void anAddedMirrorCatchesUpWithoutAStall() {
        rig.cluster.addMirror(0).start();
        payThrough(3);
        awaitAllServing();
        assertThat(world.longestMs).isLessThanOrEqualTo(75);
    }

    @Test
    void mirrorsThatStartAtOnceMakeOneHistory() {
        assertThat(rig.cluster.mirrors())
                .map(mirror ->
                        mirror.engine().orElseThrow().state().orElseThrow().history())
                .containsOnly(1L);
    }

    @Test
    void afterAllAreKilledTheWorldResumesFromARecentCheckpointAndConfirmedCommandsAreSentAgain() {
        long checkpointed = rig.cluster.database().checkpoint().getRound();
        rig.await("a checkpoint", () -> rig.cluster.database().checkpoint().getRound() > checkpointed, 3);
        CompletableFuture<Void> paid = guests.get(0).session().command(new Yard.Pay(7));
        rig.await("the confirmation", paid::isDone, 1);
        rig.run(1.5);
        long behindRounds = rig.cluster.state().orElseThrow().round()
                - rig.cluster.database().checkpoint().getRound();
        rig.cluster.mirrors().forEach(SimMirror::kill);
        rig.cluster.mirrors().forEach(SimMirror::start);
        rig.run(15);
        assertThat(behindRounds * 50).isBetween(1500L, 5000L);
        assertThat(guests).map(guest -> rig.truth(guest).coins()).containsExactly(7, 0, 0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"auth", "database"})
    void playGoesOnThroughAnOutageAndSavesLandAfterIt(String service) {
        Consumer<Boolean> setDown = service.equals("auth") ? rig.cluster::setAuthDown : rig.cluster.database()::setDown;
        Rig.Guest leaver = rig.join("leaver", 1);
        setDown.accept(true);
        rig.cluster.master().kill();
        leaver.order(new Yard.Pay(4));
        leaver.session().close();
        Rig.Guest refused = rig.arrive("late", 0, JoinOptions.defaults(), Conduct.HONEST);
        rig.run(60);
        assertThat(refused.session().ended().join().isRetryable()).isTrue();
        assertThat(rig.cluster.database().avatar(leaver.client.account()).getSeat())
                .isEqualTo(service.equals("auth") ? 1 : 0);
        setDown.accept(false);
        payThrough(1);
        assertThat(rig.cluster.database().avatar(leaver.client.account()).getSeat())
                .isOne();
        assertThat(world.longestMs).isLessThanOrEqualTo(75);
    }

    @Test
    void aCorruptedMirrorKeepsItsStateForDiagnosisAndResynchronises() {
        rig.invariants.excuse(second);
        secondGame.corrupt();
        payThrough(5);
        awaitAllServing();
        assertThat(rig.cluster.mirrors())
                .map(mirror -> mirror.diverged().size())
                .containsExactly(0, 1, 0);
        assertThat(guests).map(guest -> guest.avatar().x()).containsOnly(100.0);
    }

    @Test
    void aCorruptedAvatarIsNotSavedThoughItsPlayerLeavesAtOnce() {
        rig.invariants.excuse(second);
        guests.forEach(guest -> guest.session().close());
        rig.run(0.06);
        secondGame.corrupt();
        rig.run(5);
        rig.invariants.finish();
        assertThat(second.diverged()).hasSize(1);
    }

    @Test
    void noKeyMeetsANonceTwiceAcrossFailoversAndRestarts() {
        Set<List<Object>> used = new HashSet<>();
        Set<ByteString> linkSecrets = new HashSet<>();
        rig.cluster.observe(new Observer() {
            @Override
            public void sent(Host from, InetSocketAddress to, byte[] datagram) {
                Envelope envelope = Envelope.read(datagram);
                if (from.kind() == Host.Kind.PLAYER) {
                    long session = guests.stream()
                            .filter(guest -> guest.host() == from)
                            .findAny()
                            .orElseThrow()
                            .client
                            .sessionId();
                    assertThat(used.add(List.of(
                                    envelope.kind(),
                                    envelope.kind() == Envelope.Kind.MPP ? session : envelope.link(),
                                    envelope.generation(),
                                    envelope.counter())))
                            .isTrue();
                }
            }

            @Override
            public void welcomed(Welcome welcome) {
                assertThat(linkSecrets.add(welcome.getLinkSecret())).isTrue();
            }
        });
        second.kill();
        rig.run(5);
        rig.cluster.mirrors().forEach(SimMirror::kill);
        rig.cluster.mirrors().forEach(SimMirror::start);
        rig.run(20);
        assertThat(linkSecrets).hasSizeGreaterThanOrEqualTo(4);
        assertThat(guests.get(0).directPeers()).hasSize(2);
    }

    /** The newcomer hears no hash of its snapshot's round, and the world is older than the hash ledger is long. */
    @Test
    void aMirrorCatchesUpWithAnOldWorld() {
        Rig old = new Rig(1);
        old.join("ann", 1);
        old.run((HashLedger.ROUNDS + 100) * 0.05);
        SimMirror<?, ?> newcomer = old.cluster.addMirror(0);
        newcomer.start();
        old.await("the new mirror", newcomer::isServing, 5);
        Rig.Guest bob = old.join("bob", 2);

        CompletableFuture<Void> payment = bob.session().command(new Yard.Pay(1));
        old.run(1);
        assertThat(payment).isCompleted();
    }
}
