package dev.ems.game;

import java.util.List;
import java.util.Optional;

/**
 * A player as {@link Game#resolve} sees it. Valid for that one call.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public interface Player<A extends Record, I extends Record> {

    /** Names this stay in the world. A player who joins again gets a new one. */
    int id();

    String name();

    /** Whether this is its first round in the world. */
    boolean isNew();

    A avatar();

    /** Overrules {@link Game#move}. The owner and its neighbours get a correction. */
    void setAvatar(A avatar);

    /** The input that moved the avatar in this round: the player's own, a dead-reckoned one, or the idle one. */
    I input();

    /** What the player sent with this round's input for the referees' eyes only, if it is of this type. */
    <T extends Record> Optional<T> secretInput(Class<T> type);

    /** The player's secret, if it is of this type. */
    <T extends Record> Optional<T> secret(Class<T> type);

    /** Replaces the player's one secret. Only referees and the player see it, and it is saved with the avatar. */
    void setSecret(Record secret);

    /** This round's commands, in the order sent. Each command is here in exactly one round, unless the game fails on it. */
    List<Record> commands();

    /** Sends an event to this player alone. */
    void tell(Record event);
}
