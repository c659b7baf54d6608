package dev.ems.referee.engine.world;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.referee.engine.world.TestWorld.Crate;
import dev.ems.referee.engine.world.TestWorld.Order;
import dev.ems.referee.engine.world.TestWorld.Pack;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ResolveRunnerTest {
    private static final Position HERE = new Position(0, 0);

    private final TestWorld test = new TestWorld();

    /** Each order leaves an entity. A negative one then throws, and so does a second order of 7 in one round. */
    @BeforeEach
    void takeOrders() {
        test.resolve = world -> {
            int sevens = 0;
            for (var player : world.players()) {
                for (Record command : player.commands()) {
                    world.addEntity(HERE, command);
                    int code = ((Order) command).code();
                    if (code < 0 || (code == 7 && ++sevens == 2)) {
                        throw new IllegalStateException("a bad order");
                    }
                }
            }
        };
    }

    @Test
    void aRoundWithoutABugRunsOnce() {
        test.seat(100);
        test.command(1, 1);
        test.resolves = 0;
        test.run();
        assertThat(test.resolves).isOne();
    }

    @Test
    void oneCulpritAmongAThousandIsFoundInFewRuns() {
        test.seat(1000);
        IntStream.rangeClosed(1, 1000).forEach(id -> test.command(id, id == 613 ? -1 : 1000 + id));
        test.resolves = 0;
        test.run();
        assertThat(codes()).hasSize(999).doesNotHaveDuplicates().doesNotContain(-1);
        assertThat(test.state.player(613).failedCommands()).containsExactly(1L);
        assertThat(test.resolves).isLessThan(30);
    }

    @Test
    void aCrowdOfCulpritsCostsABoundedNumberOfRunsAndEveryCommandIsAppliedOrFails() {
        test.seat(400);
        IntStream.rangeClosed(1, 400).forEach(id -> test.command(id, id % 2 == 0 ? -1 : 1000 + id));
        test.resolves = 0;
        test.run();
        assertThat(test.resolves).isLessThanOrEqualTo(4 * CulpritSearch.RUNS_PER_STEP + 4);
        assertThat(test.state.players())
                .hasSize(400)
                .allMatch(player -> player.failedCommands().isEmpty() == codes().contains(1000 + player.id()));
    }

    @Test
    void ofTwoCommandsThatFailOnlyTogetherOneIsApplied() {
        test.seat(3);
        test.command(1, 7);
        test.command(2, 7);
        test.command(3, 8);
        assertThat(test.run().failedCommands()).isOne();
        assertThat(codes()).containsExactlyInAnyOrder(7, 8);
    }

    @Test
    void aClientThatCannotHearOfAFailedCommandIsRemovedWithNoneOfTheRoundsCommandsApplied() {
        test.join();
        test.seat(1);
        test.command(1, 1);
        test.run();
        test.command(1, 2);
        test.command(1, -1);
        test.command(2, 3);
        Refusal reason = test.run().endings().get(0).reason();
        assertThat(reason.getCause()).isEqualTo(Cause.GAME_FAILED);
        assertThat(reason.getLastCommand()).isOne();
        assertThat(codes()).containsExactly(1, 3);
    }

    @Test
    void failedCommandsSurviveAHandOverAndAreForgottenOnceTheClientMustKnow() {
        test.seat(1);
        test.command(1, -1);
        test.run();
        test.state = test.snapshots.restore(test.snapshot());
        IntStream.range(0, 255).forEach(unused -> test.command(1, 1));
        test.run();
        assertThat(test.state.player(1).failedCommands()).containsExactly(1L);
        test.command(1, 1);
        test.run();
        assertThat(test.state.player(1).failedCommands()).isEmpty();
    }

    @Test
    void aBugThatAnyPlayerSetsOffIsPinnedOnNone() {
        test.seat(3);
        test.command(1, 1);
        test.resolve = world -> world.players().forEach(player -> {
            throw new AssertionError("anyone");
        });
        assertThatThrownBy(test::run).isInstanceOf(GameFailure.class).hasRootCauseMessage("anyone");
        assertThat(test.state.players()).hasSize(3);
    }

    @Test
    void aBadValueThatNoPlayerCausedNamesItsField() {
        test.resolve = world -> world.setState(new Crate(null));
        assertThatThrownBy(test::run).isInstanceOf(GameFailure.class).hasMessageContaining("Crate.content is null");
    }

    @Test
    void anEntityOrEventAtNanIsRefusedAtTheCall() {
        Position nowhere = new Position(Double.NaN, 0);
        test.resolve = world -> {
            long id = world.addEntity(HERE, new Order(1));
            assertThatIllegalArgumentException().isThrownBy(() -> world.addEntity(nowhere, new Order(2)));
            assertThatIllegalArgumentException().isThrownBy(() -> world.setEntity(id, nowhere, new Order(3)));
            assertThatIllegalArgumentException().isThrownBy(() -> world.emit(nowhere, new Order(4)));
        };
        assertThat(test.run().emissions()).isEmpty();
        assertThat(test.state.entities().values()).containsExactly(new Entity<>(1, HERE, new Order(1)));
    }

    @Test
    void aGameSeesItsOwnChangesToEntitiesAtOnce() {
        test.resolve = world -> IntStream.range(1, 4).forEach(code -> world.addEntity(HERE, new Order(code)));
        test.run();
        test.resolve = world -> {
            world.removeEntity(1);
            world.setEntity(2, HERE, new Order(20));
            world.removeEntity(world.addEntity(HERE, new Order(4)));
            world.addEntity(HERE, new Order(5));
            assertThatIllegalArgumentException().isThrownBy(() -> world.setEntity(1, HERE, new Order(10)));
            assertThat(world.entities(Order.class))
                    .map(entity -> entity.state().code())
                    .containsExactly(20, 3, 5);
        };
        assertThat(test.run().changedEntities()).containsExactlyInAnyOrder(1L, 2L, 5L);
        assertThat(codes()).containsExactly(20, 3, 5);
    }

    @Test
    void aListChangedInPlaceLeavesACopyOfTheStateAloneAndCanStillBeChangedAfterAHandOver() {
        test.seat(1);
        test.resolve = world -> {
            if (world.state(Pack.class).isEmpty()) {
                world.setState(new Pack(new ArrayList<>()));
            }
            world.state(Pack.class).orElseThrow().items().add("round");
        };
        test.run();
        var checkpoint = test.state.copy();
        test.input(1, 1);
        test.run();
        assertThat(checkpoint.gameState()).isEqualTo(new Pack(List.of("round")));
        assertThat(checkpoint.player(1).avatar().items()).isEmpty();

        test.state = test.snapshots.restore(test.snapshot());
        test.input(1, 2);
        test.run();
        assertThat(test.state.gameState()).isEqualTo(new Pack(List.of("round", "round", "round")));
        assertThat(test.state.player(1).avatar().items()).containsExactly("x", "xx");
    }

    private List<Integer> codes() {
        return test.state.entities().values().stream()
                .map(entity -> ((Order) entity.state()).code())
                .toList();
    }
}
