package dev.ems.referee.engine.world;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Command;
import dev.ems.protocol.internal.proto.Join;
import dev.ems.protocol.internal.proto.Leave;
import dev.ems.protocol.internal.proto.PlayerCommand;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Release;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BucketRunnerTest {
    private final TestWorld world = new TestWorld();

    private void leave(int player) {
        world.action()
                .setLeave(Leave.newBuilder().setPlayer(player).setReason(RefusedException.refusal(Cause.LEFT, "left")));
    }

    private Refusal join(long seat, long session, int attempt, boolean resume) {
        TicketBody ticket = TicketBody.newBuilder()
                .setAccount(1)
                .setSession(session)
                .setSeat(seat)
                .build();
        world.action()
                .setJoin(Join.newBuilder()
                        .setTicket(Ticket.newBuilder().setBody(ticket.toByteString()))
                        .setAttempt(attempt)
                        .setResume(resume));
        return world.run().admissions().get(0).refusal();
    }

    @Test
    void resolveSeesTheRoundsMovesJoinsAndCommandsAndThoseWhoAreLeaving() {
        world.seat(1);
        List<String> seen = new ArrayList<>();
        world.resolve = view -> view.players()
                .forEach(player -> seen.add(player.id() + " " + player.avatar().items() + " " + player.commands()));
        leave(1);
        world.command(1, 5);
        world.join();
        world.input(1, 2);
        world.run();

        assertThat(seen).containsExactlyInAnyOrder("1 [xx] [Order[code=5]]", "2 [] []");
        assertThat(world.state.players()).map(PlayerState::id).containsExactly(2);
        assertThat(world.state.departed().get(1L).getReason().getLastCommand()).isOne();
    }

    @Test
    void aCommandCountsOnlyIfItIsTheNextOfItsSession() {
        world.seat(1);
        ByteString order = ByteString.copyFrom(world.rules.records().encode(new TestWorld.Order(5)));
        LongStream.of(1, 1, 3, 2)
                .forEach(number -> world.action()
                        .setCommand(PlayerCommand.newBuilder()
                                .setPlayer(1)
                                .setCommand(
                                        Command.newBuilder().setNumber(number).setValue(order))));
        world.run();

        assertThat(world.state.player(1).commands()).hasSize(2);
        assertThat(world.state.player(1).lastCommand()).isEqualTo(2);
    }

    @Test
    void aHigherSeatTakesTheAvatarAndALowerOneIsRefused() {
        join(2, 20, 1, false);
        world.input(1, 3);
        world.run();

        assertThat(join(1, 10, 1, false).getCause()).isEqualTo(Cause.REPLACED);
        assertThat(join(3, 30, 1, false)).isNull();
        assertThat(world.state.players())
                .singleElement()
                .matches(player -> player.id() == 2 && player.avatar().items().contains("xxx"));
    }

    @Test
    void onlyALaterHelloTakesOverASession() {
        join(1, 10, 2, false);
        assertThat(join(1, 10, 2, true).getCause()).isEqualTo(Cause.MOVE);
        assertThat(join(1, 10, 3, true)).isNull();
    }

    @Test
    void aSessionThatTheWorldDoesNotHoldCannotBeResumed() {
        assertThat(join(1, 10, 2, true).getCause()).isEqualTo(Cause.TIMED_OUT);
    }

    @Test
    void aPlayerWhoComesStraightBackGetsItsAvatarFromTheWorld() {
        join(1, 10, 1, false);
        world.input(1, 3);
        leave(1);
        world.run();

        assertThat(join(1, 10, 2, true).getCause()).isEqualTo(Cause.LEFT);
        assertThat(join(2, 20, 1, false)).isNull();
        assertThat(world.state.playerOf(1).avatar().items()).containsExactly("xxx");
    }

    @Test
    void aRevokedSeatEndsItsSessionAndLetsNoTicketUpToItIn() {
        join(1, 10, 1, false);
        world.action().setRevokeSeat(Release.newBuilder().setAccount(1).setSeat(2));
        assertThat(world.run().endings()).hasSize(1);
        assertThat(join(2, 20, 1, false).getCause()).isEqualTo(Cause.REPLACED);
        assertThat(join(3, 30, 1, false)).isNull();
    }

    @Test
    void aSilentPlayerStaysForTheGracePeriod() {
        world.seat(1);
        IntStream.range(0, 20 * 20 - 5).forEach(round -> world.run());
        assertThat(world.state.players()).hasSize(1);
        IntStream.range(0, 20).forEach(round -> world.run());
        assertThat(world.state.departed().get(1L).getReason().getCause()).isEqualTo(Cause.TIMED_OUT);
    }

    @Test
    void aNewRoundLengthIsAnnouncedTwoSecondsAheadAndKeptWithinTheSettings() {
        world.action().setRetuneRoundUs(900_000);
        assertThat(world.run().retuned()).isTrue();
        assertThat(world.state.schedule().lengthUs(41)).isEqualTo(50_000);
        assertThat(world.state.schedule().lengthUs(42)).isEqualTo(200_000);
    }

    @Test
    void aBatchOfAnotherRoundIsABugOfOurs() {
        assertThatThrownBy(() -> new BucketRunner<>(world.rules, ByteString.copyFromUtf8("seed"))
                        .run(world.state, List.of(Batch.newBuilder().setRound(9).build())))
                .hasMessageContaining("another round");
    }
}
