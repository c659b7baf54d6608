package dev.ems.referee.engine.exchange;

import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.function.Predicate;

/** Who waits for whom. Two players do if they share a cell and are within the scheme's reach, and so do their partners. */
final class Grouping {
    /** A group holds together this much further, so that it does not flicker. */
    private static final double SLACK = 1.1;

    private Grouping() {}

    /** Everyone is in one of the lists. A player who has gone silent is alone, and holds nobody up. */
    static List<List<Integer>> of(WorldState<?, ?> state, Terms terms, IntToLongFunction eraOf) {
        Cells cells = new Cells(terms.settings().getTurns().getCellSize(), state.interestRadius() * SLACK);
        double reach = terms.scheme().reach(terms);
        Predicate<Resident<?, ?>> heard = player -> state.round() - player.lastMoveRound() <= terms.timeoutRounds() / 2;
        List<Resident<?, ?>> left = new ArrayList<>(state.players());
        List<List<Integer>> groups = new ArrayList<>();
        while (!left.isEmpty()) {
            List<Resident<?, ?>> group = new ArrayList<>(List.of(left.remove(0)));
            for (int i = 0; i < group.size() && heard.test(group.get(0)); i++) {
                Resident<?, ?> member = group.get(i);
                left.removeIf(other -> heard.test(other)
                        && cells.share(member.position(), other.position())
                        && member.position().distanceTo(other.position())
                                <= reach * (eraOf.applyAsLong(member.id()) == eraOf.applyAsLong(other.id()) ? SLACK : 1)
                        && group.add(other));
            }
            groups.add(group.stream().map(Resident::id).sorted().toList());
        }
        return groups;
    }
}
