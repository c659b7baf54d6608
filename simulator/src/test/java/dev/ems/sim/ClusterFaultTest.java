package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.referee.engine.bucket.StateHashComparer;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimClient;
import dev.ems.sim.internal.cluster.SimMirror;
import dev.ems.sim.internal.fault.FaultyGame;
import dev.ems.sim.internal.fault.TradingGame;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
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
    private final FaultyGame secondGame = new FaultyGame();
    private final ScriptedCluster sim;
    private final List<ScriptedCluster.ScriptedPlayer> guests;
    private final SimMirror<ScriptedGame.Walker, ScriptedGame.Pace> second;
    private final Gaps world = new Gaps();
    private final Gaps direct = new Gaps();

    /** The longest wait between two advances of a number. */
    private final class Gaps {
        long newest;
        long advancedAtUs;
        long longestMs;

        void note(long number) {
            if (number > newest) {
                longestMs = Math.max(longestMs, newest == 0 ? 0 : (sim.nowUs() - advancedAtUs) / 1000);
                newest = number;
                advancedAtUs = sim.nowUs();
            }
        }
    }

    ClusterFaultTest() {
        var cluster = ScriptedCluster.cluster(
                new TradingGame(), 3, settings -> {}, new DelayModel.Uniform(20_000, 20_000, 20_000));
        second = cluster.mirror("mirror-2");
        second.withGame(secondGame);
        sim = new ScriptedCluster(cluster);
        guests = IntStream.rangeClosed(1, 3)
                .mapToObj(mirror -> sim.join("on-" + mirror, mirror))
                .toList();
        sim.run(3);
        cluster.observe(new ClusterObserver() {
            @Override
            public void ran(SimMirror<?, ?> mirror, WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
                world.note(state.round());
            }

            @Override
            public void heardPeer(SimClient<?, ?> client, int peer) {
                if (client == guests.get(0).client
                        && peer == guests.get(1).client.playerId()) {
                    direct.note(sim.nowUs());
                }
            }
        });
        sim.run(1);
    }

    /** Pays a coin five times a second for a while, and checks that each arrived once, in an unbroken session. */
    private void payThrough(double seconds) {
        List<Long> sessions =
                guests.stream().map(player -> player.client.sessionId()).toList();
        int before = sim.truth(guests.get(0)).coins();
        int payments = (int) (seconds * 5);
        for (int i = 0; i < payments; i++) {
            guests.forEach(player -> player.command(new ScriptedGame.Pay(1)));
            sim.run(0.2);
        }
        sim.invariants.finish();
        sim.invariants.setCalm(false);
        assertThat(guests).map(player -> sim.truth(player).coins()).containsOnly(before + payments);
        assertThat(guests).map(player -> player.client.sessionId()).isEqualTo(sessions);
    }

    private void awaitAllServing() {
        sim.await("all to serve", () -> sim.cluster.mirrors().stream().allMatch(SimMirror::isServing), 30);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aKilledRefereeStallsTheWorldUnderTwoSecondsAndDirectLinksNotAtAll(int mirror) {
        sim.cluster.scheduler().after(310_000, sim.cluster.mirror("mirror-" + mirror)::kill);
        payThrough(5);
        assertThat(world.longestMs).isBetween(1000L, 2000L);
        assertThat(direct.longestMs).isLessThan(100);
        assertThat(guests.get(mirror - 1).session().stats().mirror()).isNotEqualTo("mirror-" + mirror);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aKilledProcessWhoseMachineRefusesConnectionsStallsTheWorldUnderASecond(int mirror) {
        sim.cluster.scheduler().after(310_000, sim.cluster.mirror("mirror-" + mirror)::killProcess);
        payThrough(5);
        assertThat(world.longestMs).isBetween(100L, 600L);
    }

    @Test
    void aPauseOfHalfASecondChangesNoEpoch() {
        int epochs = sim.cluster.database().epochs().size();
        second.host().freeze();
        sim.run(0.5);
        second.host().thaw();
        payThrough(3);
        assertThat(sim.cluster.database().epochs()).hasSize(epochs);
    }

    @Test
    void aRefereeThatWakesAfterThirtySecondsConfirmsNothingAndRejoins() {
        second.host().freeze();
        payThrough(27);
        long epochs = sim.cluster.database().epochs().size();
        second.host().thaw();
        payThrough(5);
        assertThat(second.isServing()).isTrue();
        assertThat(sim.cluster.database().epochs()).hasSize((int) epochs + 1);
        assertThat(world.longestMs).isLessThanOrEqualTo(2000);
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true"})
    void onlyTheLargerSideOfAPartitionAdvances(boolean outwards, boolean inwards) {
        Consumer<Boolean> cut = blocked -> Stream.of("mirror-1", "mirror-3")
                .map(name -> sim.cluster.mirror(name).host())
                .forEach(other -> {
                    if (outwards) {
                        sim.cluster.network().block(second.host(), other, blocked);
                    }
                    if (inwards) {
                        sim.cluster.network().block(other, second.host(), blocked);
                    }
                });
        cut.accept(true);
        payThrough(8);
        assertThat(sim.cluster.mirrors()).map(SimMirror::isServing).containsExactly(true, false, true);
        cut.accept(false);
        awaitAllServing();
        assertThat(sim.cluster.state().orElseThrow().history()).isOne();
    }

    @Test
    void aRollingRestartStallsTheWorldAQuarterOfASecondAtMost() {
        for (SimMirror<?, ?> mirror : sim.cluster.mirrors()) {
            mirror.drain();
            sim.run(0.01);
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
        ScriptedCluster.ScriptedPlayer player = sim.join("metered", 1);
        long joinedUs = sim.nowUs();
        sim.run(7);
        sim.cluster.mirror("mirror-1").kill();
        sim.run(13);
        player.session().close();
        long stayedUs = sim.nowUs() - joinedUs;
        sim.run(3);

        // The failover's own gap is not billed.
        assertThat(sim.cluster.database().playedUs(player.client.account()))
                .isBetween(stayedUs - 2_000_000, stayedUs + 200_000);
    }

    @Test
    void anAddedMirrorCatchesUpWithoutAStall() {
        sim.cluster.addMirror(0).start();
        payThrough(3);
        awaitAllServing();
        assertThat(world.longestMs).isLessThanOrEqualTo(75);
    }

    @Test
    void mirrorsThatStartAtOnceMakeOneHistory() {
        assertThat(sim.cluster.mirrors())
                .map(mirror ->
                        mirror.engine().orElseThrow().state().orElseThrow().history())
                .containsOnly(1L);
    }

    @Test
    void afterAllAreKilledTheWorldResumesFromARecentCheckpointAndConfirmedCommandsAreSentAgain() {
        long checkpointed = sim.cluster.database().checkpoint().getRound();
        sim.await("a checkpoint", () -> sim.cluster.database().checkpoint().getRound() > checkpointed, 3);
        CompletableFuture<Void> paid = guests.get(0).session().command(new ScriptedGame.Pay(7));
        sim.await("the confirmation", paid::isDone, 1);
        sim.run(1.5);
        long behindRounds = sim.cluster.state().orElseThrow().round()
                - sim.cluster.database().checkpoint().getRound();
        sim.cluster.mirrors().forEach(SimMirror::kill);
        sim.cluster.mirrors().forEach(SimMirror::start);
        sim.run(15);
        assertThat(behindRounds * 50).isBetween(1500L, 5000L);
        assertThat(guests).map(player -> sim.truth(player).coins()).containsExactly(7, 0, 0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"auth", "database"})
    void playGoesOnThroughAnOutageAndSavesLandAfterIt(String service) {
        Consumer<Boolean> setDown = service.equals("auth") ? sim.cluster::setAuthDown : sim.cluster.database()::setDown;
        ScriptedCluster.ScriptedPlayer leaver = sim.join("leaver", 1);
        setDown.accept(true);
        sim.cluster.master().kill();
        leaver.command(new ScriptedGame.Pay(4));
        leaver.session().close();
        ScriptedCluster.ScriptedPlayer refused = sim.arrive("late", 0, JoinOptions.defaults(), CheatHooks.HONEST);
        sim.run(60);
        assertThat(refused.session().ended().join().isRetryable()).isTrue();
        assertThat(sim.cluster.database().avatar(leaver.client.account()).getSeat())
                .isEqualTo(service.equals("auth") ? 1 : 0);
        setDown.accept(false);
        payThrough(1);
        assertThat(sim.cluster.database().avatar(leaver.client.account()).getSeat())
                .isOne();
        assertThat(world.longestMs).isLessThanOrEqualTo(75);
    }

    @Test
    void aCorruptedMirrorKeepsItsStateForDiagnosisAndResynchronises() {
        sim.invariants.excuse(second);
        secondGame.corrupt();
        payThrough(5);
        awaitAllServing();
        assertThat(sim.cluster.mirrors())
                .map(mirror -> mirror.diverged().size())
                .containsExactly(0, 1, 0);
        assertThat(guests).map(player -> player.avatar().x()).containsOnly(100.0);
    }

    @Test
    void aCorruptedAvatarIsNotSavedThoughItsPlayerLeavesAtOnce() {
        sim.invariants.excuse(second);
        guests.forEach(player -> player.session().close());
        sim.run(0.03);
        secondGame.corrupt();
        sim.run(5);
        sim.invariants.finish();
        assertThat(second.diverged()).hasSize(1);
    }

    @Test
    void noKeyMeetsANonceTwiceAcrossFailoversAndRestarts() {
        Set<List<Object>> used = new HashSet<>();
        Set<ByteString> linkSecrets = new HashSet<>();
        sim.cluster.observe(new ClusterObserver() {
            @Override
            public void sent(SimHost from, InetSocketAddress to, byte[] datagram) {
                DatagramHeader header = DatagramHeader.read(datagram);
                if (from.kind() == SimHost.Kind.PLAYER) {
                    long session = guests.stream()
                            .filter(player -> player.host() == from)
                            .findAny()
                            .orElseThrow()
                            .client
                            .sessionId();
                    assertThat(used.add(List.of(
                                    header.kind(),
                                    header.kind() == DatagramHeader.Kind.MPP ? session : header.link(),
                                    header.generation(),
                                    header.counter())))
                            .isTrue();
                }
            }

            @Override
            public void welcomed(Welcome welcome) {
                assertThat(linkSecrets.add(welcome.getLinkSecret())).isTrue();
            }
        });
        second.kill();
        sim.run(5);
        sim.cluster.mirrors().forEach(SimMirror::kill);
        sim.cluster.mirrors().forEach(SimMirror::start);
        sim.run(20);
        assertThat(linkSecrets).hasSizeGreaterThanOrEqualTo(4);
        assertThat(guests.get(0).directPeers()).hasSize(2);
    }

    /** The newcomer hears no hash of its snapshot's round, and the world is older than the hash ledger is long. */
    @Test
    void aMirrorCatchesUpWithAnOldWorld() {
        ScriptedCluster old = new ScriptedCluster(1);
        old.join("ann", 1);
        old.run((StateHashComparer.ROUNDS + 100) * 0.05);
        SimMirror<?, ?> newcomer = old.cluster.addMirror(0);
        newcomer.start();
        old.await("the new mirror", newcomer::isServing, 5);
        ScriptedCluster.ScriptedPlayer bob = old.join("bob", 2);

        CompletableFuture<Void> payment = bob.session().command(new ScriptedGame.Pay(1));
        old.run(1);
        assertThat(payment).isCompleted();
    }

    /** The cut-off mirror still gets every batch, and so runs a join that the other never hears of. */
    @Test
    void nobodyIsWelcomedWithAnIdThatTheWorldMayYetGiveToAnother() {
        ScriptedCluster two = new ScriptedCluster(2);
        two.cluster
                .network()
                .block(
                        two.cluster.mirror("mirror-2").host(),
                        two.cluster.mirror("mirror-1").host(),
                        true);
        ScriptedCluster.ScriptedPlayer ann =
                two.arrive("ann", 0, JoinOptions.defaults().withMirror("mirror-2"), CheatHooks.HONEST);
        two.run(0.8);
        assertThat(ann.client.isPlaying()).isFalse();

        two.await("ann to join", ann.client::isPlaying, 10);
        assertThat(ann.client.playerId())
                .isEqualTo(two.cluster
                        .state()
                        .orElseThrow()
                        .playerOf(ann.client.account())
                        .id());
    }
}
