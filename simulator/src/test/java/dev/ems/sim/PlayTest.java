package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.ems.client.Reason;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.net.Weather;
import dev.ems.sim.internal.trial.Rig;
import dev.ems.sim.internal.trial.Yard;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a game gets from the SDK. */
class PlayTest {
    private final Rig rig = new Rig(3);
    private final Rig.Guest ann = rig.join("ann", 1);
    private final Rig.Guest bob = rig.join("bob", 2);

    @BeforeEach
    void settle() {
        rig.run(3);
    }

    @Test
    void theOwnAvatarMovesBeforeTheRefereeKnows() {
        ann.speed = 2;
        rig.await("it", () -> ann.avatar().x() > 100, 0.06);
        assertThat(rig.truth(ann).x()).isEqualTo(100);
    }

    @Test
    void aNeighbourGlidesBetweenRounds() {
        bob.speed = 2;
        rig.run(1);
        List<Double> drawn = new ArrayList<>();
        for (int frame = 0; frame < 60; frame++) {
            rig.run(0.008);
            drawn.add(ann.session().view().neighbours().get(0).position().x());
        }
        assertThat(drawn).isSorted().doesNotHaveDuplicates();
    }

    @Test
    void aRefusedInputMovesNobodyAnywhere() {
        bob.speed = 100;
        rig.run(1);
        assertThat(rig.count(RefereeMetrics.Activity.REFUSED_INPUTS)).isPositive();
        assertThat(List.of(
                        rig.truth(bob),
                        bob.avatar(),
                        ann.session().view().neighbours().get(0).avatar()))
                .containsOnly(new Yard.Walker(100, 0));
    }

    @Test
    void missedRoundsAreDeadReckonedAndEveryoneIsCorrected() {
        bob.speed = 2;
        rig.run(1);
        double before = bob.avatar().x();
        Host mirror = rig.cluster.mirror("mirror-2").host();
        rig.cluster.network().block(bob.host(), mirror, true);
        bob.speed = 0;
        rig.run(0.4);
        rig.cluster.network().block(bob.host(), mirror, false);
        rig.run(2);
        assertThat(rig.truth(bob).x()).isCloseTo(before + 2 * 0.4, within(0.11));
        assertThat(List.of(
                        bob.avatar(), ann.session().view().neighbours().get(0).avatar()))
                .containsOnly(rig.truth(bob));
    }

    @Test
    void commandsAndEventsComeOnceAndInOrderThroughABadNetwork() {
        Weather storm = new Weather(40_000, 0.25, 2, 0.1, 0.1);
        rig.cluster.network().setWeather(storm, storm);
        List<CompletableFuture<Void>> sent = IntStream.rangeClosed(1, 100)
                .mapToObj(coins -> ann.session().command(new Yard.Pay(coins)))
                .toList();
        rig.run(20);
        assertThat(sent).allSatisfy(command -> assertThat(command).isCompleted());
        assertThat(rig.truth(ann).coins()).isEqualTo(5050);
        assertThat(bob.session().events())
                .isEqualTo(IntStream.rangeClosed(1, 100)
                        .mapToObj(coins -> new Yard.Paid("ann", coins))
                        .toList());
    }

    @Test
    void anEntityIsSeenOnlyFromNearby() {
        ann.session().command(new Yard.Plant("oak"));
        rig.run(1);
        assertThat(bob.session().view().entities())
                .containsExactly(new Entity<>(1, new Position(100, 0), new Yard.Plant("oak")));
        bob.session().command(new Yard.Jump(300));
        rig.run(1);
        assertThat(bob.session().view().entities()).isEmpty();
    }

    @Test
    void anAvatarIsSavedAtLeaveAndLoadedAtJoin() {
        ann.session().command(new Yard.Pay(3));
        ann.session().close();
        rig.run(200);
        assertThat(ann.session().ended().join().reason()).isEqualTo(Reason.LEFT);
        assertThat(rig.join("ann", 3).avatar().coins()).isEqualTo(3);
    }

    @Test
    void avatarsKeepTheirSpeedWhenTheRoundLengthens() {
        ann.speed = 1;
        rig.run(1);
        double before = rig.truth(ann).x();
        for (Rig.Guest guest : List.of(ann, bob)) {
            rig.cluster.network().setExtraDelay(guest.host(), (guest == ann ? bob : ann).host(), 380_000);
            rig.cluster
                    .mirrors()
                    .forEach(mirror -> rig.cluster.network().setExtraDelay(mirror.host(), guest.host(), 380_000));
        }
        rig.run(30);
        assertThat(ann.session().stats().roundLength().toMillis()).isBetween(90L, 110L);
        assertThat(rig.truth(ann).x() - before).isCloseTo(30, within(0.15));
    }
}
