package dev.ems.referee.engine.world;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.exchange.Arbiter;
import java.util.Collection;
import java.util.List;
import java.util.Objects;

/** A round's moves in a world with turns. Nothing is dead-reckoned: an avatar without a turn stands still. */
final class Turns<A extends Record, I extends Record> {
    private final Rules<A, I> rules;
    private final WorldState<A, I> state;
    private final Outcome outcome;
    private final Moves<A, I> moves;

    Turns(Rules<A, I> rules, WorldState<A, I> state, Outcome outcome) {
        this.rules = rules;
        this.state = state;
        this.outcome = outcome;
        this.moves = new Moves<>(rules, state, outcome);
    }

    /**
     * Runs the turns that are ready, and returns the players who are to go for stalling.
     *
     * @param batches those of the bucket that hold actions, in the order in which they count
     * @param resolve runs between two turns, so that the game sees each turn's inputs
     */
    List<Integer> run(Terms terms, Collection<Batch> bucket, List<Batch> batches, Runnable resolve) {
        Arbiter arbiter = Arbiter.of(terms, state);
        batches.stream()
                .flatMap(batch -> batch.getActionsList().stream())
                .filter(Action::hasSlip)
                .map(Action::getSlip)
                .forEach(outcome.slips::add);
        arbiter.noteAbsences(bucket);
        outcome.slips.forEach(arbiter::take);
        rest();
        for (int turn = 0; turn < Arbiter.TURNS_PER_ROUND; turn++) {
            List<Arbiter.Play> plays = arbiter.nextTurn();
            if (plays.isEmpty()) {
                break;
            }
            if (turn > 0) {
                resolve.run();
                rest();
            }
            plays.forEach(this::move);
        }
        outcome.revealed.addAll(arbiter.revealed());
        state.table = arbiter.finish();
        return arbiter.stallers();
    }

    private void rest() {
        for (Resident<A, I> player : state.players.values()) {
            player.move = null;
            player.avatarBeforeMove = null;
            player.input = rules.spec().idle();
        }
    }

    private void move(Arbiter.Play play) {
        outcome.plays.add(play);
        Resident<A, I> player = requireNonNull(state.players.get(play.player()));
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
