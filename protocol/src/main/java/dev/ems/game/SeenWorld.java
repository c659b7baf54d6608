package dev.ems.game;

import java.util.List;
import java.util.Optional;

/**
 * The world as one player's {@code view()} showed it when that player gave this round's input. Valid for one call of
 * {@link Game#resolve}.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public interface SeenWorld<A extends Record, I extends Record> {
    /** The player's own avatar, where it was drawn. */
    A self();

    /** Another player's avatar, where it was drawn. Empty if that was out of sight or hidden. */
    Optional<A> avatar(Player<A, I> other);

    /** The entities of one type that were in sight, oldest first. Some may have been removed since. */
    <T extends Record> List<Entity<T>> entities(Class<T> type);
}
