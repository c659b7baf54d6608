package dev.ems.referee.engine.turns;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnTable;
import java.util.List;
import java.util.function.Function;

/** A turn is a round. It takes the commitments that were stamped by then, and runs once all of those are revealed. */
final class TimedTurnScheduler extends TurnScheduler {
    TimedTurnScheduler(ExchangeTerms terms, TurnWorld state) {
        super(terms, state);
    }

    @Override
    Admission admit(TurnTable.PlayerTurns.Builder turns, long turn) {
        return turn > round + 2 * Limits.EARLY_ROUNDS
                ? Admission.NONSENSE
                : turn < round ? Admission.TOO_LATE : Admission.IN_TIME;
    }

    @Override
    public List<PlayedTurn> nextTurn() {
        long turn = oldest();
        List<TurnTable.PlayerTurns.Builder> players = turnsByPlayer.values().stream()
                .filter(turns -> head(turns) == turn)
                .toList();
        boolean overdue = round - turn > terms.timeoutRounds() + terms.rounds(terms.measuredUs());
        if (turn > round || !(overdue || players.stream().allMatch(TurnScheduler::isRevealed))) {
            return List.of();
        }
        List<Reveal> ballots = players.stream()
                .flatMap(turns ->
                        turns.getPendingOrBuilder(0).getMovesList().stream().limit(1))
                .map(TurnTable.Move::getReveal)
                .toList();
        players.stream().filter(turns -> !isRevealed(turns)).forEach(turns -> blame(turns, true));
        return players.stream()
                .map(turns -> play(
                        turns,
                        isRevealed(turns)
                                && terms.scheme()
                                        .accepts(
                                                votes(ballots, Reveal::getInTimeList, turns),
                                                votes(ballots, Reveal::getMissedList, turns))))
                .toList();
    }

    private static int votes(
            List<Reveal> ballots, Function<Reveal, List<Integer>> side, TurnTable.PlayerTurns.Builder turns) {
        return (int) ballots.stream()
                .filter(ballot -> side.apply(ballot).contains(turns.getPlayer()))
                .count();
    }

    private long oldest() {
        return turnsByPlayer.values().stream()
                .mapToLong(TurnScheduler::head)
                .min()
                .orElse(Long.MAX_VALUE);
    }

    /** A player who has missed a round stands still in it, and peers who were told otherwise are corrected. */
    @Override
    void tidy() {
        long over = Math.min(round, oldest() - 1);
        for (TurnTable.PlayerTurns.Builder turns : turnsByPlayer.values()) {
            if (turns.getProgress().getRan() < over) {
                passOver(turns, over);
                state.markConflict(turns.getPlayer());
            }
        }
    }
}
