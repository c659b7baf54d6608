package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.fault.TradingGame;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Whenever a world stops, what is stored of it and of its avatars is from one round. */
class OneCutTest {
    private final TradingCluster market = new TradingCluster(2);
    private final ScriptedCluster.ScriptedPlayer ann = market.sim.join("ann", 1);
    private final ScriptedCluster.ScriptedPlayer bob = market.sim.join("bob", 2);

    @ParameterizedTest
    @CsvSource({"ann, 0.05", "ann, 0.15", "ann, 0.25", "ann, 0.9", "bob, 0.05", "bob, 0.15", "bob, 0.25", "bob, 0.9"})
    void aGiftIsNeitherDoubledNorLostWhenOneLeavesAndAllMirrorsDie(String leaver, double deathAfterSeconds) {
        market.awaitCheckpoint();
        market.complete(ann.session().command(new TradingGame.Give(100)), 1);
        (leaver.equals("ann") ? ann : bob).session().close();
        market.sim.run(deathAfterSeconds);
        ann.client.kill();
        bob.client.kill();
        market.restartAllMirrors();

        List<Integer> gems = List.of(
                market.purseOnReturn("ann").gems(), market.purseOnReturn("bob").gems());
        assertThat(gems)
                .isIn(deathAfterSeconds > 0.5 ? List.of(List.of(0, 200)) : List.of(List.of(0, 200), List.of(100, 100)));
    }

    @Test
    void aWorldThatFailsAndIsThenClosedDoublesNothing() {
        market.awaitCheckpoint();
        market.complete(ann.session().command(new TradingGame.Give(100)), 1);
        bob.session().close();
        market.breakGame();
        market.sim.run(0.8);
        market.cluster.database().close();
        ann.client.kill();

        market.audit.audit();
        SimCluster<ScriptedGame.Walker, ScriptedGame.Pace> next = market.cluster.addWorld();
        next.addMirror(0);
        ScriptedCluster other = new ScriptedCluster(next);
        List<ScriptedCluster.ScriptedPlayer> both = List.of(other.join("ann", 1), other.join("bob", 1));
        other.run(0.5);
        assertThat(both).map(player -> TradingCluster.purse(player).gems()).containsExactly(0, 200);
    }

    @Test
    void anAvatarIsFreeForAnotherWorldOnlyOnceItsLeaveIsStored() {
        market.cluster.database().setDown(true);
        ann.session().close();
        market.sim.run(5);
        assertThat(market.cluster.backend().avatars().seat(ann.client.account()).world())
                .isOne();

        market.cluster.database().setDown(false);
        market.sim.await(
                "the seat",
                () -> market.cluster
                                .backend()
                                .avatars()
                                .seat(ann.client.account())
                                .world()
                        == 0,
                5);
    }

    @Test
    void aSessionYoungerThanTheCheckpointStartsAgainWithItsCommands() {
        market.awaitCheckpoint();
        ScriptedCluster.ScriptedPlayer cat = market.sim.join("cat", 1);
        market.complete(cat.session().command(new TradingGame.Deposit(30)), 1);
        assertThat(market.cluster.database().checkpoint().getPlayersCount()).isEqualTo(2);
        market.restartAllMirrors();
        market.sim.run(5);

        assertThat(TradingCluster.purse(cat).gems()).isEqualTo(70);
        market.sim.invariants.finish();
    }

    @Test
    void aPlayerWhoLeavesJustAfterARestartStillSendsTheCommandsThatItUndid() {
        market.awaitCheckpoint();
        market.complete(ann.session().command(new TradingGame.Deposit(30)), 1);
        long oldSession = ann.client.sessionId();
        market.restartAllMirrors();
        market.sim.await(
                "the old session to be refused",
                () -> ann.client.engine().beliefs().isEmpty(),
                5);
        assertThat(ann.client.sessionId()).isEqualTo(oldSession);
        ann.session().close();
        market.sim.run(3);

        assertThat(market.purseOnReturn("ann").gems()).isEqualTo(70);
    }

    /** Tickets age by the clock, so what guards against an old one must too. */
    @Test
    void aWorldThatCatchesUpRemembersASaveForAsLongAsAnOlderTicketLasts() {
        ann.session().close();
        market.cluster.database().setDown(true);
        market.sim.run(1);
        market.cluster.mirror("mirror-2").kill();
        bob.client.kill();
        market.sim.run(200);
        market.cluster.mirror("mirror-1").setRoundWorkUs(1000);
        market.cluster.database().setDown(false);
        market.sim.run(30);

        assertThat(market.cluster.state().orElseThrow().departed()).containsKey(ann.client.account());
    }
}
