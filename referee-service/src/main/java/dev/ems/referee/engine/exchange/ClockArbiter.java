package dev.ems.referee.engine.exchange;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import java.util.function.Function;

/** A turn is a round. It takes the commitments that were stamped by then, and runs once all of those are revealed. */
final class ClockArbiter extends Arbiter {
    ClockArbiter(Terms terms, WorldState<?, ?> state) {
        super(terms, state);
    }

    @Override
    Admission admit(TurnTable.Hand.Builder hand, long turn) {
        return turn > round + 2 * Limits.EARLY_ROUNDS
                ? Admission.NONSENSE
                : turn < round ? Admission.TOO_LATE : Admission.IN_TIME;
    }

    @Override
    public List<Play> nextTurn() {
        long turn = oldest();
        List<TurnTable.Hand.Builder> players =
                hands.values().stream().filter(hand -> head(hand) == turn).toList();
        boolean overdue = round - turn > terms.timeoutRounds() + terms.rounds(terms.measuredUs());
        if (turn > round || !(overdue || players.stream().allMatch(Arbiter::isRevealed))) {
            return List.of();
        }
        List<Reveal> ballots = players.stream()
                .flatMap(hand ->
                        hand.getPendingOrBuilder(0).getMovesList().stream().limit(1))
                .map(TurnTable.Move::getReveal)
                .toList();
        players.stream().filter(hand -> !isRevealed(hand)).forEach(hand -> blame(hand, true));
        return players.stream()
                .map(hand -> play(
                        hand,
                        isRevealed(hand)
                                && terms.scheme()
                                        .accepts(
                                                votes(ballots, Reveal::getInTimeList, hand),
                                                votes(ballots, Reveal::getMissedList, hand))))
                .toList();
    }

    private static int votes(List<Reveal> ballots, Function<Reveal, List<Integer>> side, TurnTable.Hand.Builder hand) {
        return (int) ballots.stream()
                .filter(ballot -> side.apply(ballot).contains(hand.getPlayer()))
                .count();
    }

    private long oldest() {
        return hands.values().stream().mapToLong(Arbiter::head).min().orElse(Long.MAX_VALUE);
    }

    /** A player who has missed a round stands still in it, and peers who were told otherwise are corrected. */
    @Override
    void tidy() {
        long over = Math.min(round, oldest() - 1);
        for (TurnTable.Hand.Builder hand : hands.values()) {
            if (hand.getWord().getRan() < over) {
                passOver(hand, over);
                state.markConflict(hand.getPlayer());
            }
        }
    }
}
