package dev.ems.client;

import dev.ems.game.Entity;
import java.util.List;
import java.util.Optional;

/**
 * What a player sees at one instant.
 *
 * @param self the player's own avatar, predicted from its inputs and corrected by the referees
 * @param neighbours the avatars in the area of interest, by id
 * @param entities the referees' entities there, oldest first
 * @param secret the player's own secret, if the game has set one
 * @param <A> the game's avatar
 */
public record View<A extends Record>(
        Seen<A> self, List<Seen<A>> neighbours, List<Entity<?>> entities, Optional<Record> secret, double worldSize) {

    /** The player's secret, if it is of this type. */
    public <T extends Record> Optional<T> secret(Class<T> type) {
        return secret.filter(type::isInstance).map(type::cast);
    }
}
