package dev.ems.referee.engine.exchange;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.TurnGroup;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A turn belongs to a group, and closes when each member has committed to it or gone past it.
 *
 * <p>Members hear of a new group at different times, so they cannot all change over at one turn. Each group therefore
 * has an era of its own, and a later era has higher turns. A commitment in the new era says that its player has no more
 * to add to the old one. Turns run lowest first, so no two can wait for each other.
 */
final class GroupArbiter extends Arbiter {
    /** How many turns a player can make up for: those of a failover. */
    private static final int MAX_CREDIT = 40;

    private static final int MAX_PENDING = 128;

    private final Map<Long, TurnTable.Group.Builder> groups = new TreeMap<>();

    GroupArbiter(Terms terms, WorldState<?, ?> state) {
        super(terms, state);
        table.getGroupsList().forEach(group -> groups.put(group.getRoll().getEra(), group.toBuilder()));
        hands.values().forEach(hand -> hand.setCredit(Math.min(MAX_CREDIT, hand.getCredit() + 1)));
    }

    @Override
    Admission admit(TurnTable.Hand.Builder hand, long turn) {
        long era = Slips.eraOf(turn);
        TurnTable.Group.Builder group = groups.get(era);
        if (era > table.getLastEra()) {
            return Admission.NONSENSE;
        }
        if (hand.getPendingCount() >= MAX_PENDING) {
            // A peer who answers directly and starves its referee can cause this, so the lost turn must not look
            // skipped.
            if (!strikesEveryForfeit) {
                hand.setNewest(turn);
            }
            return Admission.NONSENSE;
        }
        if (group == null
                || !group.getRoll().getMembersList().contains(hand.getPlayer())
                || (era != hand.getEra() && isSettledIn(hand))) {
            return Admission.TOO_LATE;
        }
        // Skipping a turn would be a way to drop a move after showing its commitment to peers.
        if (turn > Math.max(Slips.firstTurnOf(era), hand.getNewest() + 1)) {
            blame(hand, false);
        }
        return Admission.IN_TIME;
    }

    /** Whether it has had the time to hear of its group. */
    private boolean isSettledIn(TurnTable.Hand.Builder hand) {
        return round - hand.getEraRound() > terms.timeoutRounds();
    }

    @Override
    public List<Play> nextTurn() {
        List<Play> plays = new ArrayList<>();
        for (TurnTable.Hand.Builder hand : hands.values()) {
            while (hand.getPendingCount() > 0 && hand.getPendingOrBuilder(0).getMovesCount() == 0) {
                play(hand, false);
            }
        }
        Set<Integer> moved = new HashSet<>();
        for (TurnTable.Group.Builder group : groups.values()) {
            if (Collections.disjoint(moved, group.getRoll().getMembersList())) {
                List<Play> turn = advance(group);
                turn.forEach(play -> moved.add(play.player()));
                plays.addAll(turn);
            }
        }
        return plays;
    }

    private List<Play> advance(TurnTable.Group.Builder group) {
        List<TurnTable.Hand.Builder> members = members(group);
        long turn = members.stream().mapToLong(Arbiter::head).min().orElse(Long.MAX_VALUE);
        boolean closed = isClosed(turn);
        if (turn != group.getHead() || closed != group.getClosed()) {
            group.setHead(turn).setClosed(closed).setSinceRound(round);
        }
        if (Slips.eraOf(turn) != group.getRoll().getEra()) {
            return List.of();
        }
        List<TurnTable.Hand.Builder> players =
                members.stream().filter(hand -> head(hand) == turn).toList();
        List<TurnTable.Hand.Builder> awaited = closed
                ? players.stream().filter(hand -> !isRevealed(hand)).toList()
                : members.stream().filter(hand -> hand.getNewest() < turn).toList();
        if (!awaited.isEmpty()) {
            return round - group.getSinceRound() > terms.timeoutRounds()
                    ? awaited.stream().map(hand -> forfeit(hand, turn, closed)).toList()
                    : List.of();
        }
        return players.stream().allMatch(hand -> hand.getCredit() > 0)
                ? players.stream()
                        .map(hand -> play(hand.setCredit(hand.getCredit() - 1), true))
                        .toList()
                : List.of();
    }

    /** It forfeits the rest of the era too, or each turn in a pipeline would wait for it anew. */
    private Play forfeit(TurnTable.Hand.Builder hand, long turn, boolean withheldReveal) {
        long last = Slips.firstTurnOf(Slips.eraOf(turn) + 1) - 1;
        while (head(hand) <= last) {
            play(hand, false);
        }
        passOver(hand, last);
        blame(hand, withheldReveal);
        state.markConflict(hand.getPlayer());
        return new Play(hand.getPlayer(), turn, List.of(), ByteString.EMPTY);
    }

    private boolean isClosed(long turn) {
        TurnTable.Group.Builder group = groups.get(Slips.eraOf(turn));
        return group == null || members(group).stream().allMatch(hand -> hand.getNewest() >= turn);
    }

    private List<TurnTable.Hand.Builder> members(TurnTable.Group.Builder group) {
        return group.getRoll().getMembersList().stream()
                .flatMap(id -> Stream.ofNullable(hands.get(id)))
                .toList();
    }

    @Override
    void tidy() {
        for (TurnTable.Hand.Builder hand : hands.values()) {
            if (!strikesEveryForfeit
                    && hand.getPendingCount() == 0
                    && hand.getNewest() > hand.getWord().getRan()) {
                // Its last turns found no room, and it waits to hear that they are over.
                passOver(hand, hand.getNewest());
                state.markConflict(hand.getPlayer());
            }
            hand.getPendingOrBuilderList().stream()
                    .mapToLong(TurnTable.TurnOrBuilder::getNumber)
                    .dropWhile(turn -> turn <= hand.getWord().getClosed())
                    .takeWhile(this::isClosed)
                    .max()
                    .ifPresent(turn -> hand.getWordBuilder().setClosed(turn));
        }
        if (round % Terms.REGROUP_EVERY_ROUNDS == 0) {
            Grouping.of(state, terms, id -> requireNonNull(hands.get(id)).getEra())
                    .forEach(this::form);
            groups.values()
                    .removeIf(group -> members(group).stream()
                            .allMatch(hand -> hasLeft(hand, group.getRoll().getEra())));
        }
        table.clearGroups();
        groups.values().forEach(table::addGroups);
    }

    /** Gives these players a new era, unless they are a group already and all of them can go on in it. */
    private void form(List<Integer> members) {
        List<TurnTable.Hand.Builder> all =
                members.stream().map(id -> requireNonNull(hands.get(id))).toList();
        long era = all.get(0).getEra();
        TurnTable.Group.Builder present = groups.get(era);
        if (present == null
                || !present.getRoll().getMembersList().equals(members)
                || all.stream().anyMatch(hand -> Slips.eraOf(hand.getNewest() + 1) > era)) {
            long next = table.getLastEra() + 1;
            table.setLastEra(next);
            groups.put(
                    next,
                    TurnTable.Group.newBuilder()
                            .setRoll(TurnGroup.newBuilder().setEra(next).addAllMembers(members)));
            all.forEach(hand -> hand.setEra(next).setEraRound(round));
        }
    }

    private boolean hasLeft(TurnTable.Hand.Builder hand, long era) {
        return hand.getEra() != era
                && Slips.eraOf(head(hand)) > era
                && (Slips.eraOf(hand.getNewest()) > era || isSettledIn(hand));
    }
}
