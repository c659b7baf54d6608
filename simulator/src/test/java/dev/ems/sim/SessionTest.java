package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ems.client.Reason;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.internal.net.LinkConditions;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.trial.ScriptedCluster;
import dev.ems.sim.internal.trial.ScriptedGame;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a game gets from the SDK. */
class SessionTest {
    private final ScriptedCluster sim = new ScriptedCluster(3);
    private final ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
    private final ScriptedCluster.ScriptedPlayer bob = sim.join("bob", 2);

    @BeforeEach
    void settle() {
        sim.run(3);
    }

    @Test
    void theOwnAvatarMovesBeforeTheRefereeKnows() {
        ann.speed = 2;
        sim.await("it", () -> ann.avatar().x() > 100, 0.06);
        assertThat(sim.truth(ann).x()).isEqualTo(100);
    }

    @Test
    void aNeighbourGlidesBetweenRounds() {
        bob.speed = 2;
        sim.run(1);
        List<Double> drawn = new ArrayList<>();
        for (int frame = 0; frame < 60; frame++) {
            sim.run(0.008);
            drawn.add(ann.session().view().neighbours().get(0).position().x());
        }
        assertThat(drawn).isSorted().doesNotHaveDuplicates();
    }

    @Test
    void aRefusedInputMovesNobodyAnywhere() {
        bob.speed = 100;
        sim.run(1);
        assertThat(sim.count(RefereeMetrics.Activity.REFUSED_INPUTS)).isPositive();
        assertThat(List.of(
                        sim.truth(bob),
                        bob.avatar(),
                        ann.session().view().neighbours().get(0).avatar()))
                .containsOnly(new ScriptedGame.Walker(100, 0));
    }

    @Test
    void missedRoundsAreDeadReckonedAndEveryoneIsCorrected() {
        bob.speed = 2;
        sim.run(1);
        double before = bob.avatar().x();
        SimHost mirror = sim.cluster.mirror("mirror-2").host();
        sim.cluster.network().block(bob.host(), mirror, true);
        bob.speed = 0;
        sim.run(0.4);
        sim.cluster.network().block(bob.host(), mirror, false);
        sim.run(2);
        assertThat(sim.truth(bob).x()).isCloseTo(before + 2 * 0.4, within(0.11));
        assertThat(List.of(
                        bob.avatar(), ann.session().view().neighbours().get(0).avatar()))
                .containsOnly(sim.truth(bob));
    }

    @Test
    void commandsAndEventsComeOnceAndInOrderThroughABadNetwork() {
        LinkConditions storm = new LinkConditions(40_000, 0.25, 2, 0.1, 0.1);
        sim.cluster.network().setConditions(storm, storm);
        List<CompletableFuture<Void>> sent = IntStream.rangeClosed(1, 100)
                .mapToObj(coins -> ann.session().command(new ScriptedGame.Pay(coins)))
                .toList();
        sim.run(20);
        assertThat(sent).allSatisfy(command -> assertThat(command).isCompleted());
        assertThat(sim.truth(ann).coins()).isEqualTo(5050);
        assertThat(bob.session().events())
                .isEqualTo(IntStream.rangeClosed(1, 100)
                        .mapToObj(coins -> new ScriptedGame.Paid("ann", coins))
                        .toList());
    }

    @Test
    void anEntityIsSeenOnlyFromNearby() {
        ann.session().command(new ScriptedGame.Plant("oak"));
        sim.run(1);
        assertThat(bob.session().view().entities())
                .containsExactly(new Entity<>(1, new Position(100, 0), new ScriptedGame.Plant("oak")));
        bob.session().command(new ScriptedGame.Jump(300));
        sim.run(1);
        assertThat(bob.session().view().entities()).isEmpty();
    }

    @Test
    void anAvatarIsSavedAtLeaveAndLoadedAtJoin() {
        ann.session().command(new ScriptedGame.Pay(3));
        ann.session().close();
        sim.run(200);
        assertThat(ann.session().ended().join().reason()).isEqualTo(Reason.LEFT);
        assertThat(sim.join("ann", 3).avatar().coins()).isEqualTo(3);
    }

    @Test
    void avatarsKeepTheirSpeedWhenTheRoundLengthens() {
        ann.speed = 1;
        sim.run(1);
        double before = sim.truth(ann).x();
        for (ScriptedCluster.ScriptedPlayer player : List.of(ann, bob)) {
            sim.cluster.network().setExtraDelay(player.host(), (player == ann ? bob : ann).host(), 380_000);
            sim.cluster
                    .mirrors()
                    .forEach(mirror -> sim.cluster.network().setExtraDelay(mirror.host(), player.host(), 380_000));
        }
        sim.run(30);
        assertThat(ann.session().stats().roundLength().toMillis()).isBetween(90L, 110L);
        assertThat(sim.truth(ann).x() - before).isCloseTo(30, within(0.15));
    }
}
