package dev.ems.referee.engine.turns;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.TurnGroup;
import dev.ems.protocol.internal.proto.TurnTable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Runs the turns of players who wait for each other, as in lockstep. A turn closes when each member of its group has
 * committed to it or gone past it, and runs when they have all revealed.
 *
 * <p>The hard part is that groups change as players move. The obvious answer is to announce that a new group starts at turn
 * n. It fails because members hear that at different times, and those with direct links have by then committed to turns
 * past n under the old group. A commitment cannot be taken back, so each would wait for players who never wait for it.
 *
 * <p>So each group has an era of its own, and a later era has higher turn numbers. A player changes over whenever it hears,
 * and its first commitment in the new era says that it has no more to add to the old one. Turns run lowest first, so no two
 * can wait for each other.
 */
final class GroupTurnScheduler extends TurnScheduler {
    /** How many turns a player can make up for: those of a failover. */
    private static final int MAX_CREDIT = 40;

    private static final int MAX_PENDING = 128;

    private final Map<Long, TurnTable.Group.Builder> groups = new TreeMap<>();

    GroupTurnScheduler(ExchangeTerms terms, TurnWorld state) {
        super(terms, state);
        table.getGroupsList().forEach(group -> groups.put(group.getRoll().getEra(), group.toBuilder()));
        turnsByPlayer.values().forEach(turns -> turns.setCredit(Math.min(MAX_CREDIT, turns.getCredit() + 1)));
    }

    @Override
    Admission admit(TurnTable.PlayerTurns.Builder turns, long turn) {
        long era = TurnMessages.eraOf(turn);
        TurnTable.Group.Builder group = groups.get(era);
        if (era > table.getLastEra()) {
            return Admission.NONSENSE;
        }
        if (turns.getPendingCount() >= MAX_PENDING) {
            // A peer who answers directly and starves its referee can cause this, so the lost turn must not look
            // skipped.
            if (!strikesEveryForfeit) {
                turns.setNewest(turn);
            }
            return Admission.NONSENSE;
        }
        if (group == null
                || !group.getRoll().getMembersList().contains(turns.getPlayer())
                || (era != turns.getEra() && isSettledIn(turns))) {
            return Admission.TOO_LATE;
        }
        // Skipping a turn would be a way to drop a move after showing its commitment to peers.
        if (turn > Math.max(TurnMessages.firstTurnOf(era), turns.getNewest() + 1)) {
            blame(turns, false);
        }
        return Admission.IN_TIME;
    }

    /** Whether it has had the time to hear of its group. */
    private boolean isSettledIn(TurnTable.PlayerTurns.Builder turns) {
        return round - turns.getEraRound() > terms.timeoutRounds();
    }

    @Override
    public List<PlayedTurn> nextTurn() {
        List<PlayedTurn> plays = new ArrayList<>();
        for (TurnTable.PlayerTurns.Builder turns : turnsByPlayer.values()) {
            while (turns.getPendingCount() > 0 && turns.getPendingOrBuilder(0).getMovesCount() == 0) {
                play(turns, false);
            }
        }
        Set<Integer> moved = new HashSet<>();
        for (TurnTable.Group.Builder group : groups.values()) {
            if (Collections.disjoint(moved, group.getRoll().getMembersList())) {
                List<PlayedTurn> turn = advance(group);
                turn.forEach(play -> moved.add(play.player()));
                plays.addAll(turn);
            }
        }
        return plays;
    }

    private List<PlayedTurn> advance(TurnTable.Group.Builder group) {
        List<TurnTable.PlayerTurns.Builder> members = members(group);
        long turn = members.stream().mapToLong(TurnScheduler::head).min().orElse(Long.MAX_VALUE);
        boolean closed = isClosed(turn);
        if (turn != group.getHead() || closed != group.getClosed()) {
            group.setHead(turn).setClosed(closed).setSinceRound(round);
        }
        if (TurnMessages.eraOf(turn) != group.getRoll().getEra()) {
            return List.of();
        }
        List<TurnTable.PlayerTurns.Builder> players =
                members.stream().filter(turns -> head(turns) == turn).toList();
        List<TurnTable.PlayerTurns.Builder> awaited = closed
                ? players.stream().filter(turns -> !isRevealed(turns)).toList()
                : members.stream().filter(turns -> turns.getNewest() < turn).toList();
        if (!awaited.isEmpty()) {
            return round - group.getSinceRound() > terms.timeoutRounds()
                    ? awaited.stream()
                            .map(turns -> forfeit(turns, turn, closed))
                            .toList()
                    : List.of();
        }
        return players.stream().allMatch(turns -> turns.getCredit() > 0)
                ? players.stream()
                        .map(turns -> play(turns.setCredit(turns.getCredit() - 1), true))
                        .toList()
                : List.of();
    }

    /** It forfeits the rest of the era too, or each turn in a pipeline would wait for it anew. */
    private PlayedTurn forfeit(TurnTable.PlayerTurns.Builder turns, long turn, boolean withheldReveal) {
        long last = TurnMessages.firstTurnOf(TurnMessages.eraOf(turn) + 1) - 1;
        while (head(turns) <= last) {
            play(turns, false);
        }
        passOver(turns, last);
        blame(turns, withheldReveal);
        state.markConflict(turns.getPlayer());
        return new PlayedTurn(turns.getPlayer(), turn, List.of(), ByteString.EMPTY);
    }

    private boolean isClosed(long turn) {
        TurnTable.Group.Builder group = groups.get(TurnMessages.eraOf(turn));
        return group == null || members(group).stream().allMatch(turns -> turns.getNewest() >= turn);
    }

    private List<TurnTable.PlayerTurns.Builder> members(TurnTable.Group.Builder group) {
        return group.getRoll().getMembersList().stream()
                .flatMap(id -> Stream.ofNullable(turnsByPlayer.get(id)))
                .toList();
    }

    @Override
    void tidy() {
        for (TurnTable.PlayerTurns.Builder turns : turnsByPlayer.values()) {
            if (!strikesEveryForfeit
                    && turns.getPendingCount() == 0
                    && turns.getNewest() > turns.getProgress().getRan()) {
                // Its last turns found no room, and it waits to hear that they are over.
                passOver(turns, turns.getNewest());
                state.markConflict(turns.getPlayer());
            }
            turns.getPendingOrBuilderList().stream()
                    .mapToLong(TurnTable.TurnOrBuilder::getNumber)
                    .dropWhile(turn -> turn <= turns.getProgress().getClosed())
                    .takeWhile(this::isClosed)
                    .max()
                    .ifPresent(turn -> turns.getProgressBuilder().setClosed(turn));
        }
        if (round % ExchangeTerms.REGROUP_EVERY_ROUNDS == 0) {
            TurnGroups.of(
                            state,
                            terms,
                            id -> requireNonNull(turnsByPlayer.get(id)).getEra())
                    .forEach(this::form);
            groups.values()
                    .removeIf(group -> members(group).stream()
                            .allMatch(turns -> hasLeft(turns, group.getRoll().getEra())));
        }
        table.clearGroups();
        groups.values().forEach(table::addGroups);
    }

    /** Gives these players a new era, unless they are a group already and all of them can go on in it. */
    private void form(List<Integer> members) {
        List<TurnTable.PlayerTurns.Builder> all = members.stream()
                .map(id -> requireNonNull(turnsByPlayer.get(id)))
                .toList();
        long era = all.get(0).getEra();
        TurnTable.Group.Builder present = groups.get(era);
        if (present == null
                || !present.getRoll().getMembersList().equals(members)
                || all.stream().anyMatch(turns -> TurnMessages.eraOf(turns.getNewest() + 1) > era)) {
            long next = table.getLastEra() + 1;
            table.setLastEra(next);
            groups.put(
                    next,
                    TurnTable.Group.newBuilder()
                            .setRoll(TurnGroup.newBuilder().setEra(next).addAllMembers(members)));
            all.forEach(turns -> turns.setEra(next).setEraRound(round));
        }
    }

    private boolean hasLeft(TurnTable.PlayerTurns.Builder turns, long era) {
        return turns.getEra() != era
                && TurnMessages.eraOf(head(turns)) > era
                && (TurnMessages.eraOf(turns.getNewest()) > era || isSettledIn(turns));
    }
}
