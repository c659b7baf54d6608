package dev.ems.game;

import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * The true state of a world, as {@link Game#resolve} sees and changes it. Valid for that one call.
 *
 * <p>A list inside an avatar, a secret, an entity or the world's state may be changed in place. That takes effect when
 * the call returns, as if the record had been set.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public interface World<A extends Record, I extends Record> {

    long round();

    Step step();

    /** The same on every mirror and every JDK, and unknown to players. */
    RandomGenerator random();

    /** Everyone, shuffled anew each round, so that acting in this order favours no player and no mirror. */
    List<Player<A, I>> players();

    /** The players within a radius, nearest first. */
    List<Player<A, I>> playersNear(Position centre, double radius);

    /** The entities of one type, oldest first. */
    <T extends Record> List<Entity<T>> entities(Class<T> type);

    /** Adds an entity, and returns its id. Throws an {@link IllegalArgumentException} at NaN or an infinity. */
    long addEntity(Position position, Record state);

    /** Changes an entity that exists. */
    void setEntity(long id, Position position, Record state);

    void removeEntity(long id);

    /** The world's own state, such as a match timer, if it is of this type. No player sees it. */
    <T extends Record> Optional<T> state(Class<T> type);

    void setState(Record state);

    /** Sends an event to the players whose area of interest holds the position. */
    void emit(Position position, Record event);

    /** Sends an event to everyone. */
    void broadcast(Record event);

    /**
     * Rewinds: the avatars and entities as a player saw them when it gave this round's input. Throws an
     * {@link IllegalStateException} unless the game has {@link GameSpec#withRewind}.
     */
    default SeenWorld<A, I> seenBy(Player<A, I> player) {
        throw new IllegalStateException(getClass().getName() + " cannot rewind");
    }
}
