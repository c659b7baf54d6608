package dev.ems.referee.engine.turns;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.game.Position;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Two players who stand together, under lockstep unless a test says otherwise. */
class TurnSchedulerTest {
    private static final Signatures.Signer SIGNER = Ed25519.SCHEME.signer(new byte[32]);
    private static final long FIRST_TURN = TurnMessages.firstTurnOf(1);

    private final Scripted world = new Scripted();

    private record Player(int id, TicketBody identity, Position position, long home, long lastMoveRound)
            implements TurnWorld.Participant {}

    private static final class Scripted implements TurnWorld {
        Exchange exchange = Exchange.LOCKSTEP;
        TurnTable table = TurnTable.getDefaultInstance();
        long round;
        /** The second player's updates stop after this round. */
        long secondHeardUntil = Long.MAX_VALUE;

        @Override
        public long round() {
            return round;
        }

        @Override
        public WorldSettings settings() {
            return WorldSettingsRules.withExchange(WorldSettingsRules.defaults("test"), exchange)
                    .build();
        }

        @Override
        public TurnTable table() {
            return table;
        }

        @Override
        public double interestRadius() {
            return 50;
        }

        @Override
        public List<Participant> players() {
            return List.of(player(1), player(2));
        }

        @Override
        public Participant player(int id) {
            return new Player(
                    id,
                    TicketBody.newBuilder().setSession(id).build(),
                    new Position(0, 0),
                    1,
                    id == 2 ? Math.min(round, secondHeardUntil) : round);
        }

        @Override
        public void markConflict(int id) {}

        @Override
        public boolean strikesEveryForfeit() {
            return false;
        }
    }

    private PlayerTurnMessage half(int player, long turn, String input, int which) {
        SigningSession author = SigningSession.of(world.player(player).identity());
        TurnMessage message = terms().scheme()
                .hide(
                        author,
                        TurnMessage.newBuilder().setTurn(turn).build(),
                        ByteString.copyFrom(new byte[16]),
                        ByteString.copyFromUtf8(input))
                .get(which);
        return PlayerTurnMessage.newBuilder()
                .setPlayer(player)
                .setTurnMessage(TurnMessages.sign(message, author, SIGNER))
                .build();
    }

    private PlayerTurnMessage commit(int player, long turn, String input) {
        return half(player, turn, input, 0);
    }

    private PlayerTurnMessage reveal(int player, long turn, String input) {
        return half(player, turn, input, 1);
    }

    private ExchangeTerms terms() {
        return ExchangeTerms.of(world.settings(), 0).orElseThrow();
    }

    /** Runs a round, and returns what was played in it, as "player:inputs". */
    private List<String> round(PlayerTurnMessage... messages) {
        world.round++;
        TurnScheduler scheduler = TurnScheduler.of(terms(), world);
        scheduler.noteAbsences(List.of());
        Stream.of(messages).forEach(scheduler::take);
        List<String> played = scheduler.nextTurn().stream()
                .map(turn -> turn.player() + ":"
                        + turn.inputs().stream().map(ByteString::toStringUtf8).collect(Collectors.joining()))
                .toList();
        world.table = scheduler.finish();
        return played;
    }

    private List<String> rounds(int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> round())
                .flatMap(List::stream)
                .toList();
    }

    private void formGroup() {
        rounds(ExchangeTerms.REGROUP_EVERY_ROUNDS);
    }

    @Test
    void aTurnClosesWhenAllHaveCommittedAndRunsWhenAllHaveRevealed() {
        formGroup();
        assertThat(round(commit(1, FIRST_TURN, "a"))).isEmpty();
        assertThat(world.table.getPlayers(0).getProgress().getClosed()).isZero();
        assertThat(round(commit(2, FIRST_TURN, "b"), reveal(1, FIRST_TURN, "a")))
                .isEmpty();
        assertThat(world.table.getPlayers(0).getProgress().getClosed()).isEqualTo(FIRST_TURN);
        assertThat(round(reveal(2, FIRST_TURN, "b"))).containsExactly("1:a", "2:b");
    }

    @Test
    void aRevealOfAnotherMoveCountsAsWithheldAndCostsAStrike() {
        formGroup();
        round(
                commit(1, FIRST_TURN, "a"),
                commit(2, FIRST_TURN, "b"),
                reveal(1, FIRST_TURN, "a"),
                reveal(2, FIRST_TURN, "other"));
        assertThat(rounds(terms().timeoutRounds())).isEmpty();
        assertThat(rounds(2)).containsExactly("2:", "1:a");
        assertThat(world.table.getPlayersList())
                .map(TurnTable.PlayerTurns::getStrikes)
                .containsExactly(0, 1);
    }

    @Test
    void aPlayerWhoseMachineHasStoppedForfeitsWithoutAStrike() {
        formGroup();
        round(commit(1, FIRST_TURN, "a"), commit(2, FIRST_TURN, "b"), reveal(1, FIRST_TURN, "a"));
        world.secondHeardUntil = world.round;
        assertThat(rounds(terms().timeoutRounds() + 2)).containsExactly("2:", "1:a");
        assertThat(world.table.getPlayers(1).getStrikes()).isZero();
    }

    @Test
    void skippingATurnCostsAStrike() {
        formGroup();
        round(commit(2, FIRST_TURN + 1, "b"));
        assertThat(world.table.getPlayers(1).getStrikes()).isOne();
    }

    @Test
    void underATimedSchemeNobodyWaitsForAPlayerWhoMissesTheRound() {
        world.exchange = Exchange.SEMI_LOCK;
        assertThat(round(commit(1, 2, "a"), reveal(1, 2, "a"))).isEmpty();
        assertThat(round()).containsExactly("1:a");
        assertThat(round(commit(2, 2, "late"), reveal(2, 2, "late"))).isEmpty();
    }
}
