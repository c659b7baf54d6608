package dev.ems.referee.engine.exchange;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Played;
import dev.ems.protocol.internal.proto.PlayerSlip;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.protocol.internal.proto.TurnWord;
import dev.ems.protocol.internal.update.Author;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.RulesRevision;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Takes one round's slips into the table, and hands out the turns that can run. */
public abstract class Arbiter {
    /** A second turn in a round lets a group make up for a wait. */
    public static final int TURNS_PER_ROUND = 2;

    static final int MAX_STRIKES = 5;
    private static final long FORGIVE_EVERY_US = 20_000_000;

    /** One player's part in a turn. It has no inputs if it is forfeit. */
    public record Play(int player, long turn, List<ByteString> inputs, ByteString secretInput) {}

    final TurnTable.Builder table;
    final Terms terms;
    final WorldState<?, ?> state;
    final long round;
    final Map<Integer, TurnTable.Hand.Builder> hands = new LinkedHashMap<>();
    /** Whether the world follows the first rules, under which every forfeit is a strike. */
    final boolean strikesEveryForfeit;

    private final List<Played> revealed = new ArrayList<>();

    Arbiter(Terms terms, WorldState<?, ?> state) {
        this.terms = terms;
        this.state = state;
        this.round = state.round();
        this.strikesEveryForfeit = state.rulesRevision() == RulesRevision.FIRST;
        this.table = state.table().toBuilder().clearHands();
        Map<Integer, TurnTable.Hand> known = Maps.uniqueIndex(state.table().getHandsList(), TurnTable.Hand::getPlayer);
        boolean forgive = round % terms.rounds(FORGIVE_EVERY_US) == 0;
        for (Resident<?, ?> player : state.players()) {
            TurnTable.Hand.Builder hand =
                    known.getOrDefault(player.id(), TurnTable.Hand.getDefaultInstance()).toBuilder()
                            .setPlayer(player.id());
            hands.put(player.id(), hand.setStrikes(Math.max(0, hand.getStrikes() - (forgive ? 1 : 0))));
        }
    }

    public static Arbiter of(Terms terms, WorldState<?, ?> state) {
        return terms.scheme().isTimed() ? new ClockArbiter(terms, state) : new GroupArbiter(terms, state);
    }

    /** Whether a commitment that is newer than the player's last counts. */
    abstract Admission admit(TurnTable.Hand.Builder hand, long turn);

    /** The moves that can run together now. Empty if there are none. */
    public abstract List<Play> nextTurn();

    /** Call after the round's turns. */
    abstract void tidy();

    enum Admission {
        IN_TIME,
        TOO_LATE,
        NONSENSE
    }

    /** Notes who cannot answer just now: its updates have stopped, or its mirror is behind and so cannot tell it to. */
    public final void noteAbsences(Collection<Batch> bucket) {
        if (strikesEveryForfeit) {
            return;
        }
        long allowedRounds = Math.max(1, terms.timeoutRounds() / 4);
        long usualLagRounds = terms.rounds(state.settings().getBucketDelayUs());
        Set<Long> behind = bucket.stream()
                .filter(batch -> batch.getUnrunRounds() > allowedRounds + usualLagRounds)
                .map(Batch::getMember)
                .collect(Collectors.toSet());
        for (Resident<?, ?> player : state.players()) {
            if (round - player.lastMoveRound() > allowedRounds || behind.contains(player.home())) {
                requireNonNull(hands.get(player.id())).setAbsentRound(round);
            }
        }
    }

    /** Takes a slip whose signature its mirror has checked. A client that changes mirror sends some twice. */
    public final void take(PlayerSlip sent) {
        TurnTable.Hand.Builder hand = hands.get(sent.getPlayer());
        Slip slip = Slips.read(sent.getSlip());
        if (hand != null && slip.hasReveal() && !Slips.isInTheClear(slip)) {
            hand.clearUnrevealedRound();
        }
        if (hand == null
                || slip.getTurn() <= hand.getWord().getRan()
                || slip.getIndex() >= terms.scheme().actionsPerTurn()) {
            return;
        }
        if (!slip.hasReveal() || Slips.isInTheClear(slip)) {
            commit(hand, slip, sent.getSecretInput());
        }
        if (slip.hasReveal()) {
            reveal(hand, slip);
        }
    }

    private void commit(TurnTable.Hand.Builder hand, Slip slip, ByteString secretInput) {
        TurnTable.Turn.Builder turn = pending(hand, slip.getTurn());
        if (turn == null
                ? slip.getTurn() <= hand.getNewest()
                : slip.getIndex() != turn.getMovesCount() || !terms.scheme().isTimed()) {
            return;
        }
        Admission admission = admit(hand, slip.getTurn());
        if (admission == Admission.NONSENSE) {
            return;
        }
        if (turn == null) {
            turn = hand.setNewest(slip.getTurn()).addPendingBuilder().setNumber(slip.getTurn());
        }
        if (admission == Admission.IN_TIME && slip.getIndex() == turn.getMovesCount()) {
            turn.addMovesBuilder()
                    .setSecretInput(secretInput)
                    .setCommit(
                            slip.hasReveal()
                                    ? Slip.newBuilder()
                                            .setCommitment(Slips.commitmentTo(slip, author(hand)))
                                            .build()
                                    : slip);
        } else {
            turn.setDisputed(true);
        }
    }

    private void reveal(TurnTable.Hand.Builder hand, Slip slip) {
        TurnTable.Turn.Builder turn = pending(hand, slip.getTurn());
        TurnTable.Move.Builder move =
                turn == null || slip.getIndex() >= turn.getMovesCount() ? null : turn.getMovesBuilder(slip.getIndex());
        if (move != null && !move.hasReveal() && Slips.opens(slip, move.getCommit(), author(hand))) {
            Reveal.Builder reveal = slip.getReveal().toBuilder().clearSalt();
            move.setReveal(
                            Slips.isInTheClear(slip)
                                    ? reveal
                                    : reveal.setInput(terms.scheme().open(move.getCommit(), slip.getReveal())))
                    .clearCommit();
            revealed.add(Played.newBuilder()
                    .setPlayer(hand.getPlayer())
                    .setSlip(Slip.newBuilder()
                            .setTurn(slip.getTurn())
                            .setIndex(slip.getIndex())
                            .setReveal(reveal.clearInTime().clearMissed()))
                    .build());
        }
    }

    private Author author(TurnTable.Hand.Builder hand) {
        return Author.of(requireNonNull(state.player(hand.getPlayer())).identity());
    }

    static TurnTable.Turn.@Nullable Builder pending(TurnTable.Hand.Builder hand, long number) {
        return hand.getPendingBuilderList().stream()
                .filter(turn -> turn.getNumber() == number)
                .findAny()
                .orElse(null);
    }

    /** A hand's oldest turn, or the highest number if it has none. */
    static long head(TurnTable.Hand.Builder hand) {
        return hand.getPendingCount() == 0
                ? Long.MAX_VALUE
                : hand.getPendingOrBuilder(0).getNumber();
    }

    static boolean isRevealed(TurnTable.Hand.Builder hand) {
        return hand.getPendingOrBuilder(0).getMovesList().stream().allMatch(TurnTable.Move::hasReveal);
    }

    /** Takes a hand's oldest turn. Peers are corrected if it is not just what they were told. */
    final Play play(TurnTable.Hand.Builder hand, boolean counts) {
        TurnTable.Turn turn = hand.getPending(0);
        List<TurnTable.Move> moves = counts ? turn.getMovesList() : List.of();
        if (turn.getDisputed()
                || moves.isEmpty()
                || moves.stream()
                        .map(TurnTable.Move::getReveal)
                        .anyMatch(reveal ->
                                reveal.getActions() != moves.size() || reveal.getPrevious() != hand.getLastPlayed())) {
            state.markConflict(hand.getPlayer());
        }
        passOver(hand.removePending(0).setLastPlayed(turn.getNumber()), turn.getNumber());
        return new Play(
                hand.getPlayer(),
                turn.getNumber(),
                moves.stream().map(move -> move.getReveal().getInput()).toList(),
                moves.stream()
                        .map(TurnTable.Move::getSecretInput)
                        .filter(secret -> !secret.isEmpty())
                        .reduce(ByteString.EMPTY, (earlier, later) -> later));
    }

    /** Nothing more of this hand's will run up to a turn. */
    static void passOver(TurnTable.Hand.Builder hand, long turn) {
        TurnWord word = hand.getWord();
        hand.setNewest(Math.max(hand.getNewest(), turn))
                .setWord(TurnWord.newBuilder()
                        .setRan(Math.max(word.getRan(), turn))
                        .setClosed(Math.max(word.getClosed(), turn)));
    }

    /**
     * Strikes a player who has held a turn up, unless it was absent while the turn waited: an overloaded machine is not a
     * cheat. But an honest player reveals as soon as it is back, however late, so absence excuses no second commitment while
     * the first is still unopened.
     */
    final void blame(TurnTable.Hand.Builder hand, boolean withheldReveal) {
        boolean wasAbsent = hand.getAbsentRound() != 0 && round - hand.getAbsentRound() <= terms.timeoutRounds();
        boolean neverReveals = withheldReveal
                && hand.getUnrevealedRound() != 0
                && round - hand.getUnrevealedRound() >= terms.timeoutRounds();
        if (!wasAbsent || neverReveals) {
            strike(hand);
        }
        if (withheldReveal && !strikesEveryForfeit && hand.getUnrevealedRound() == 0) {
            hand.setUnrevealedRound(round);
        }
    }

    /** The turns that one outage takes with it count as one. */
    private void strike(TurnTable.Hand.Builder hand) {
        if (hand.getStrikes() == 0 || round - hand.getStruckRound() >= terms.timeoutRounds()) {
            hand.setStrikes(hand.getStrikes() + 1).setStruckRound(round);
        }
    }

    /** The reveals that were taken, for the relay. */
    public final List<Played> revealed() {
        return revealed;
    }

    /** Those who have held up too many turns. */
    public final List<Integer> stallers() {
        return hands.values().stream()
                .filter(hand -> hand.getStrikes() >= MAX_STRIKES)
                .map(TurnTable.Hand.Builder::getPlayer)
                .toList();
    }

    public final TurnTable finish() {
        tidy();
        hands.values().forEach(table::addHands);
        return table.build();
    }
}
