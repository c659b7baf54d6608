package dev.ems.referee.engine.world;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.game.Position;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.referee.engine.world.TestWorld.Crate;
import dev.ems.referee.engine.world.TestWorld.Order;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StateSizeTest {
    private static final int MIB = 1024 * 1024;
    private static final Crate LARGE = new Crate("x".repeat(60_000));

    /** Small as it travels, and large as it is stored. */
    record Hoard(List<Order> orders) {}

    @Test
    void aWorldThatPlayersHaveFilledStillFitsAMessageBetweenMirrors() {
        TestWorld test = new TestWorld();
        test.seat(900);
        test.resolve = world -> world.players()
                .forEach(player -> player.commands()
                        .forEach(command -> IntStream.range(0, ((Order) command).code())
                                .forEach(unused -> world.addEntity(new Position(0, 0), LARGE))));
        test.command(1, 410);
        test.command(2, 410);
        IntStream.rangeClosed(1, 900).forEach(id -> test.input(id, 60_000));
        RoundOutcome filled = test.run();
        assertThat(test.snapshot().getSerializedSize()).isBetween(46 * MIB, 48 * MIB);
        assertThat(filled.failedCommands()).isOne();
        assertThat(filled.firstFaults())
                .map(Throwable::getMessage)
                .allMatch(message -> message.contains("the limit is " + 24 * MIB))
                .hasSize(2);

        var restored = test.snapshots.restore(test.snapshot());
        assertThat(restored.entityBytes).isEqualTo(test.state.entityBytes);
        assertThat(StateSize.ofPlayers(restored)).isEqualTo(test.state.playerBytes);

        test.join();
        IntStream.rangeClosed(1, 900).forEach(id -> test.input(id, id == 900 ? 10 : 0));
        assertThat(test.run().admissions().get(0).refusal().getCause()).isEqualTo(Cause.WORLD_FULL);
        assertThat(test.state.player(900).avatar().items()).hasSize(1);
    }

    @Test
    void aSecretWhoseSaveWouldNotFitAHelloIsRefused() {
        TestWorld test = new TestWorld(null, List.of(Order.class, Hoard.class));
        test.seat(1);
        test.resolve = world -> world.players()
                .forEach(player -> player.commands()
                        .forEach(command -> player.setSecret(new Hoard(Collections.nCopies(50_000, new Order(0))))));
        test.command(1, 1);
        assertThat(test.run().firstFaults()).singleElement().asString().contains("Hoard takes", "stored");
        assertThat(test.state.player(1).secret()).isNull();
    }
}
