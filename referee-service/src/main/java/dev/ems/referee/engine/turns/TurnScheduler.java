package dev.ems.referee.engine.turns;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Played;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.proto.TurnProgress;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Takes one round's turn messages into the table, and hands out the turns that can run. */
public abstract class TurnScheduler {
    /** A second turn in a round lets a group make up for a wait. */
    public static final int TURNS_PER_ROUND = 2;

    static final int MAX_STRIKES = 5;
    private static final long FORGIVE_EVERY_US = 20_000_000;

    /** One player's part in a turn. It has no inputs if it is forfeit. */
    public record PlayedTurn(int player, long turn, List<ByteString> inputs, ByteString secretInput) {}

    final TurnTable.Builder table;
    final ExchangeTerms terms;
    final TurnWorld state;
    final long round;
    final Map<Integer, TurnTable.PlayerTurns.Builder> turnsByPlayer = new LinkedHashMap<>();
    /** Whether the world follows the first rules, under which every forfeit is a strike. */
    final boolean strikesEveryForfeit;

    private final List<Played> revealed = new ArrayList<>();

    TurnScheduler(ExchangeTerms terms, TurnWorld state) {
        this.terms = terms;
        this.state = state;
        this.round = state.round();
        this.strikesEveryForfeit = state.strikesEveryForfeit();
        this.table = state.table().toBuilder().clearPlayers();
        Map<Integer, TurnTable.PlayerTurns> known =
                Maps.uniqueIndex(state.table().getPlayersList(), TurnTable.PlayerTurns::getPlayer);
        boolean forgive = round % terms.rounds(FORGIVE_EVERY_US) == 0;
        for (TurnWorld.Participant player : state.players()) {
            TurnTable.PlayerTurns.Builder turns =
                    known.getOrDefault(player.id(), TurnTable.PlayerTurns.getDefaultInstance()).toBuilder()
                            .setPlayer(player.id());
            turnsByPlayer.put(player.id(), turns.setStrikes(Math.max(0, turns.getStrikes() - (forgive ? 1 : 0))));
        }
    }

    public static TurnScheduler of(ExchangeTerms terms, TurnWorld state) {
        return terms.scheme().isTimed() ? new TimedTurnScheduler(terms, state) : new GroupTurnScheduler(terms, state);
    }

    /** Whether a commitment that is newer than the player's last counts. */
    abstract Admission admit(TurnTable.PlayerTurns.Builder turns, long turn);

    /** The moves that can run together now. Empty if there are none. */
    public abstract List<PlayedTurn> nextTurn();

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
        for (TurnWorld.Participant player : state.players()) {
            if (round - player.lastMoveRound() > allowedRounds || behind.contains(player.home())) {
                requireNonNull(turnsByPlayer.get(player.id())).setAbsentRound(round);
            }
        }
    }

    /** Takes a turn message whose signature its mirror has checked. A client that changes mirror sends some twice. */
    public final void take(PlayerTurnMessage sent) {
        TurnTable.PlayerTurns.Builder turns = turnsByPlayer.get(sent.getPlayer());
        TurnMessage turnMessage = TurnMessages.read(sent.getTurnMessage());
        if (turns != null && turnMessage.hasReveal() && !TurnMessages.isInTheClear(turnMessage)) {
            turns.clearUnrevealedRound();
        }
        if (turns == null
                || turnMessage.getTurn() <= turns.getProgress().getRan()
                || turnMessage.getIndex() >= terms.scheme().actionsPerTurn()) {
            return;
        }
        if (!turnMessage.hasReveal() || TurnMessages.isInTheClear(turnMessage)) {
            commit(turns, turnMessage, sent.getSecretInput());
        }
        if (turnMessage.hasReveal()) {
            reveal(turns, turnMessage);
        }
    }

    private void commit(TurnTable.PlayerTurns.Builder turns, TurnMessage turnMessage, ByteString secretInput) {
        TurnTable.Turn.Builder turn = pending(turns, turnMessage.getTurn());
        if (turn == null
                ? turnMessage.getTurn() <= turns.getNewest()
                : turnMessage.getIndex() != turn.getMovesCount()
                        || !terms.scheme().isTimed()) {
            return;
        }
        Admission admission = admit(turns, turnMessage.getTurn());
        if (admission == Admission.NONSENSE) {
            return;
        }
        if (turn == null) {
            turn = turns.setNewest(turnMessage.getTurn()).addPendingBuilder().setNumber(turnMessage.getTurn());
        }
        if (admission == Admission.IN_TIME && turnMessage.getIndex() == turn.getMovesCount()) {
            turn.addMovesBuilder()
                    .setSecretInput(secretInput)
                    .setCommit(
                            turnMessage.hasReveal()
                                    ? TurnMessage.newBuilder()
                                            .setCommitment(TurnMessages.commitmentTo(turnMessage, author(turns)))
                                            .build()
                                    : turnMessage);
        } else {
            turn.setDisputed(true);
        }
    }

    private void reveal(TurnTable.PlayerTurns.Builder turns, TurnMessage turnMessage) {
        TurnTable.Turn.Builder turn = pending(turns, turnMessage.getTurn());
        TurnTable.Move.Builder move = turn == null || turnMessage.getIndex() >= turn.getMovesCount()
                ? null
                : turn.getMovesBuilder(turnMessage.getIndex());
        if (move != null && !move.hasReveal() && TurnMessages.opens(turnMessage, move.getCommit(), author(turns))) {
            Reveal.Builder reveal = turnMessage.getReveal().toBuilder().clearSalt();
            move.setReveal(
                            TurnMessages.isInTheClear(turnMessage)
                                    ? reveal
                                    : reveal.setInput(terms.scheme().open(move.getCommit(), turnMessage.getReveal())))
                    .clearCommit();
            revealed.add(Played.newBuilder()
                    .setPlayer(turns.getPlayer())
                    .setTurnMessage(TurnMessage.newBuilder()
                            .setTurn(turnMessage.getTurn())
                            .setIndex(turnMessage.getIndex())
                            .setReveal(reveal.clearInTime().clearMissed()))
                    .build());
        }
    }

    private SigningSession author(TurnTable.PlayerTurns.Builder turns) {
        return SigningSession.of(requireNonNull(state.player(turns.getPlayer())).identity());
    }

    static TurnTable.Turn.@Nullable Builder pending(TurnTable.PlayerTurns.Builder turns, long number) {
        return turns.getPendingBuilderList().stream()
                .filter(turn -> turn.getNumber() == number)
                .findAny()
                .orElse(null);
    }

    /** A player's oldest turn, or the highest number if it has none. */
    static long head(TurnTable.PlayerTurns.Builder turns) {
        return turns.getPendingCount() == 0
                ? Long.MAX_VALUE
                : turns.getPendingOrBuilder(0).getNumber();
    }

    static boolean isRevealed(TurnTable.PlayerTurns.Builder turns) {
        return turns.getPendingOrBuilder(0).getMovesList().stream().allMatch(TurnTable.Move::hasReveal);
    }

    /** Takes a player's oldest turn. Peers are corrected if it is not just what they were told. */
    final PlayedTurn play(TurnTable.PlayerTurns.Builder turns, boolean counts) {
        TurnTable.Turn turn = turns.getPending(0);
        List<TurnTable.Move> moves = counts ? turn.getMovesList() : List.of();
        if (turn.getDisputed()
                || moves.isEmpty()
                || moves.stream()
                        .map(TurnTable.Move::getReveal)
                        .anyMatch(reveal ->
                                reveal.getActions() != moves.size() || reveal.getPrevious() != turns.getLastPlayed())) {
            state.markConflict(turns.getPlayer());
        }
        passOver(turns.removePending(0).setLastPlayed(turn.getNumber()), turn.getNumber());
        return new PlayedTurn(
                turns.getPlayer(),
                turn.getNumber(),
                moves.stream().map(move -> move.getReveal().getInput()).toList(),
                moves.stream()
                        .map(TurnTable.Move::getSecretInput)
                        .filter(secret -> !secret.isEmpty())
                        .reduce(ByteString.EMPTY, (earlier, later) -> later));
    }

    /** Nothing more of this player's will run up to a turn. */
    static void passOver(TurnTable.PlayerTurns.Builder turns, long turn) {
        TurnProgress progress = turns.getProgress();
        turns.setNewest(Math.max(turns.getNewest(), turn))
                .setProgress(TurnProgress.newBuilder()
                        .setRan(Math.max(progress.getRan(), turn))
                        .setClosed(Math.max(progress.getClosed(), turn)));
    }

    /**
     * Strikes a player who has held a turn up, unless it was absent while the turn waited: an overloaded machine is not a
     * cheat. But an honest player reveals as soon as it is back, however late, so absence excuses no second commitment while
     * the first is still unopened.
     */
    final void blame(TurnTable.PlayerTurns.Builder turns, boolean withheldReveal) {
        boolean wasAbsent = turns.getAbsentRound() != 0 && round - turns.getAbsentRound() <= terms.timeoutRounds();
        boolean neverReveals = withheldReveal
                && turns.getUnrevealedRound() != 0
                && round - turns.getUnrevealedRound() >= terms.timeoutRounds();
        if (!wasAbsent || neverReveals) {
            strike(turns);
        }
        if (withheldReveal && !strikesEveryForfeit && turns.getUnrevealedRound() == 0) {
            turns.setUnrevealedRound(round);
        }
    }

    /** The turns that one outage takes with it count as one. */
    private void strike(TurnTable.PlayerTurns.Builder turns) {
        if (turns.getStrikes() == 0 || round - turns.getStruckRound() >= terms.timeoutRounds()) {
            turns.setStrikes(turns.getStrikes() + 1).setStruckRound(round);
        }
    }

    /** The reveals that were taken, for the relay. */
    public final List<Played> revealed() {
        return revealed;
    }

    /** Those who have held up too many turns. */
    public final List<Integer> stallers() {
        return turnsByPlayer.values().stream()
                .filter(turns -> turns.getStrikes() >= MAX_STRIKES)
                .map(TurnTable.PlayerTurns.Builder::getPlayer)
                .toList();
    }

    public final TurnTable finish() {
        tidy();
        turnsByPlayer.values().forEach(table::addPlayers);
        return table.build();
    }
}
