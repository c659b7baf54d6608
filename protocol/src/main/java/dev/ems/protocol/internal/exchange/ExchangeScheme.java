package dev.ems.protocol.internal.exchange;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.List;

/** What tells one exchange from another. The defaults are those of lockstep. */
public interface ExchangeScheme {
    /** The largest group, and so the largest world. */
    int maxPlayers();

    /** Whether a move is hidden behind a commitment at first. */
    default boolean commits() {
        return true;
    }

    /** Whether the clock closes a turn, which is then a round. Otherwise the last commitment of its group does. */
    default boolean isTimed() {
        return false;
    }

    /** How near two players must be to wait for each other. */
    default double reach(ExchangeTerms terms) {
        return Double.POSITIVE_INFINITY;
    }

    /** How many turns a player may commit to before the first of them is over. */
    default int depth(ExchangeTerms terms) {
        return 1;
    }

    /** The longest delay between players that the scheme works with, or 0 if it needs none. */
    default long delayUs(ExchangeTerms terms) {
        return 0;
    }

    /** With more than one, each input is committed as soon as the game gives it. */
    default int actionsPerTurn() {
        return 1;
    }

    /**
     * In a timed scheme, the wait between a commitment and its reveal. No reveal goes before its round has closed,
     * whatever this says, so no lie about delays can bring one forward.
     *
     * @param peerUs the delay to the peer that gets the reveal
     */
    default long revealAfterUs(ExchangeTerms terms, long closesInUs, long peerUs) {
        return 0;
    }

    /** Whether a peer runs a reveal that comes this long after its round has closed, or leaves it to the referees. */
    default boolean isTimely(ExchangeTerms terms, long ageUs) {
        return true;
    }

    /** Whether reveals carry votes on the neighbours' moves. */
    default boolean votes() {
        return false;
    }

    default boolean accepts(int votesFor, int votesAgainst) {
        return true;
    }

    /** Hides an input. The two turn messages come back with their turn and index, the commitment first. */
    default List<TurnMessage> hide(SigningSession author, TurnMessage place, ByteString salt, ByteString input) {
        TurnMessage reveal = place.toBuilder()
                .setReveal(Reveal.newBuilder().setSalt(salt).setInput(input))
                .build();
        return List.of(
                place.toBuilder()
                        .setCommitment(TurnMessages.commitmentTo(reveal, author))
                        .build(),
                reveal);
    }

    /** The input behind a commitment, given a reveal that matches it. */
    default ByteString open(TurnMessage commit, Reveal reveal) {
        return reveal.getInput();
    }
}
