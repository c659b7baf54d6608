package dev.ems.referee.engine.turns;

import dev.ems.protocol.internal.exchange.ExchangeTerms;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.function.Predicate;

/** Who waits for whom. Two players do if they share a cell and are within the scheme's reach, and so do their partners. */
final class TurnGroups {
    /** A group holds together this much further, so that it does not flicker. */
    private static final double SLACK = 1.1;

    private TurnGroups() {}

    /** Everyone is in one of the lists. A player who has gone silent is alone, and holds nobody up. */
    static List<List<Integer>> of(TurnWorld state, ExchangeTerms terms, IntToLongFunction eraOf) {
        InterestCells cells =
                new InterestCells(terms.settings().getTurns().getCellSize(), state.interestRadius() * SLACK);
        double reach = terms.scheme().reach(terms);
        Predicate<TurnWorld.Participant> heard =
                player -> state.round() - player.lastMoveRound() <= terms.timeoutRounds() / 2;
        List<TurnWorld.Participant> left = new ArrayList<>(state.players());
        List<List<Integer>> groups = new ArrayList<>();
        while (!left.isEmpty()) {
            List<TurnWorld.Participant> group = new ArrayList<>(List.of(left.remove(0)));
            for (int i = 0; i < group.size() && heard.test(group.get(0)); i++) {
                TurnWorld.Participant member = group.get(i);
                left.removeIf(other -> heard.test(other)
                        && cells.share(member.position(), other.position())
                        && member.position().distanceTo(other.position())
                                <= reach * (eraOf.applyAsLong(member.id()) == eraOf.applyAsLong(other.id()) ? SLACK : 1)
                        && group.add(other));
            }
            groups.add(group.stream().map(TurnWorld.Participant::id).sorted().toList());
        }
        return groups;
    }
}
