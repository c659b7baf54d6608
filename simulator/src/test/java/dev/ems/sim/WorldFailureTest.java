package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.client.Reason;
import dev.ems.game.World;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.storage.WorldFailures;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.fault.FaultyGame;
import dev.ems.sim.internal.fault.TradingGame;
import dev.ems.sim.internal.net.DelayModel;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A failure that no player caused restarts the world, and one that stays closes it. */
class WorldFailureTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void theWorldGoesOnFromItsLastGoodState(int mirrors) {
        TradingCluster market = new TradingCluster(mirrors);
        ScriptedCluster.ScriptedPlayer ann = market.sim.join("ann", 1);
        market.awaitCheckpoint();
        market.complete(ann.session().command(new TradingGame.Deposit(30)), 1);
        long failingRound = market.breakGame();
        market.sim.run(0.9);
        assertThat(market.cluster.database().checkpoint().getRound()).isEqualTo(failingRound - 1);
        market.games.forEach(FaultyGame::mend);

        market.complete(ann.session().command(new TradingGame.Deposit(5)), 10);
        market.sim.run(0.5);
        assertThat(TradingCluster.purse(ann).gems()).isEqualTo(65);
        assertThat(market.cluster.database().lastFailure().getInGame()).isTrue();
    }

    @Test
    void aWorldThatKeepsFailingWaitsLongerEachTimeAndThenCloses() {
        TradingCluster market = new TradingCluster(2);
        ScriptedCluster.ScriptedPlayer ann = market.sim.join("ann", 1);
        market.complete(ann.session().command(new TradingGame.Deposit(30)), 1);
        List<Long> startsUs = new ArrayList<>();
        market.cluster.observe(new ClusterObserver() {
            @Override
            public void founded(long history) {
                startsUs.add(market.sim.nowUs());
            }
        });
        market.breakGame();
        market.sim.await("the world to close", market.cluster.database()::isClosed, 60);
        market.sim.await("ann to hear of it", ann.session().ended()::isDone, 10);

        assertThat(startsUs).hasSize(4);
        assertThat(startsUs.get(2) - startsUs.get(1)).isGreaterThan(4 * ScriptedCluster.SECOND);
        assertThat(startsUs.get(3) - startsUs.get(2)).isGreaterThan(8 * ScriptedCluster.SECOND);
        assertThat(ann.session().ended().join().reason()).isEqualTo(Reason.GAME_FAILED);
        assertThat(market.cluster.backend().avatars().seat(ann.client.account()).world())
                .isZero();
        assertThat(market.cluster.database().lastFailure().getStackTrace())
                .contains("broken on purpose", "FaultyGame.resolve");
    }

    @Test
    void aFailureOnOneMirrorCostsTheWorldNothing() {
        TradingCluster market = new TradingCluster(3);
        ScriptedCluster.ScriptedPlayer ann = market.sim.join("ann", 2);
        market.sim.expectGameFailures();
        market.games.get(1).breakFrom(0);
        market.sim.run(1);
        market.games.get(1).mend();

        market.complete(ann.session().command(new ScriptedGame.Pay(1)), 3);
        market.sim.await("the mirror to rejoin", market.cluster.mirror("mirror-2")::isServing, 20);
        assertThat(market.cluster.state().orElseThrow().history()).isOne();
    }

    @Test
    void aBugOfOursIsNotBlamedOnTheGame() {
        WorldFailure ours = WorldFailures.describe(new IllegalStateException("a slip"), 1, List.of());

        assertThat(ours.getInGame()).isFalse();
        assertThat(WorldFailures.refusal(ours).getCause()).isEqualTo(Cause.WORLD_CLOSED);
        assertThat(WorldFailures.refusal(ours).getDetail())
                .contains("EMS itself")
                .doesNotContain("a slip");
    }

    @Test
    void aPlayerWhoKeepsSettingOffABugIsRemovedBeforeItMultipliesTheWork() {
        long[] runs = {0};
        ScriptedGame game = new ScriptedGame() {
            @Override
            public void resolve(World<Walker, Pace> world) {
                runs[0]++;
                super.resolve(world);
                if (world.players().stream()
                        .anyMatch(player -> player.commands().contains(new Pay(-1)))) {
                    throw new IllegalStateException("a debt");
                }
            }
        };
        ScriptedCluster sim = new ScriptedCluster(
                ScriptedCluster.cluster(game, 1, settings -> {}, new DelayModel.Uniform(20_000, 20_000, 20_000)));
        sim.expectGameFailures();
        ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 1);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 1);
        eve.script = session -> IntStream.range(0, 8).forEach(i -> eve.command(new ScriptedGame.Pay(-1)));
        sim.run(30);

        assertThat(eve.session().ended()).isCompletedWithValueMatching(end -> end.reason() == Reason.GAME_FAILED);
        assertThat(bob.session().ended()).isNotDone();
        assertThat(runs[0]).isLessThan(2 * 30 * 20);
    }
}
