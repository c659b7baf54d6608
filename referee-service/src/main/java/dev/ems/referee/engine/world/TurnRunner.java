package dev.ems.referee.engine.world;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.turns.TurnScheduler;
import java.util.Collection;
import java.util.List;
import java.util.Objects;

/** A round's moves in a world with turns. Nothing is dead-reckoned: an avatar without a turn stands still. */
final class TurnRunner<A extends Record, I extends Record> {
    private final GameRules<A, I> rules;
    private final WorldState<A, I> state;
    private final RoundOutcome outcome;
    private final MoveRunner<A, I> moves;

    TurnRunner(GameRules<A, I> rules, WorldState<A, I> state, RoundOutcome outcome) {
        this.rules = rules;
        this.state = state;
        this.outcome = outcome;
        this.moves = new MoveRunner<>(rules, state, outcome);
    }

    /**
     * Runs the turns that are ready, and returns the players who are to go for stalling.
     *
     * @param batches those of the bucket that hold actions, in the order in which they count
     * @param resolve runs between two turns, so that the game sees each turn's inputs
     */
    List<Integer> run(ExchangeTerms terms, Collection<Batch> bucket, List<Batch> batches, Runnable resolve) {
        TurnScheduler scheduler = TurnScheduler.of(terms, state);
        batches.stream()
                .flatMap(batch -> batch.getActionsList().stream())
                .filter(Action::hasTurnMessage)
                .map(Action::getTurnMessage)
                .forEach(outcome.turnMessages::add);
        scheduler.noteAbsences(bucket);
        outcome.turnMessages.forEach(scheduler::take);
        rest();
        for (int turn = 0; turn < TurnScheduler.TURNS_PER_ROUND; turn++) {
            List<TurnScheduler.PlayedTurn> plays = scheduler.nextTurn();
            if (plays.isEmpty()) {
                break;
            }
            if (turn > 0) {
                resolve.run();
                rest();
            }
            plays.forEach(this::move);
        }
        outcome.revealed.addAll(scheduler.revealed());
        state.table = scheduler.finish();
        return scheduler.stallers();
    }

    private void rest() {
        for (PlayerState<A, I> player : state.players.values()) {
            player.move = null;
            player.avatarBeforeMove = null;
            player.input = rules.spec().idle();
        }
    }

    private void move(TurnScheduler.PlayedTurn play) {
        outcome.plays.add(play);
        PlayerState<A, I> player = requireNonNull(state.players.get(play.player()));
        if (play.inputs().isEmpty() || player.removal != null) {
            return;
        }
        List<I> actions = play.inputs().stream()
                .map(bytes -> Objects.requireNonNullElse(
                        rules.parseInput(bytes.toByteArray()), rules.spec().idle()))
                .toList();
        moves.turn(player, actions, play.secretInput().toByteArray());
    }
}
