package dev.ems.protocol.internal.prediction;

import dev.ems.game.Player;
import java.util.List;
import java.util.Optional;

/**
 * A player in a {@link PublicWorld}.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public abstract class PublicPlayer<A extends Record, I extends Record> implements Player<A, I> {
    @Override
    public final boolean isNew() {
        throw PublicWorld.lacking("Player.isNew");
    }

    @Override
    public final <T extends Record> Optional<T> secretInput(Class<T> type) {
        throw PublicWorld.lacking("Player.secretInput");
    }

    @Override
    public final <T extends Record> Optional<T> secret(Class<T> type) {
        throw PublicWorld.lacking("Player.secret");
    }

    @Override
    public final void setSecret(Record secret) {
        throw PublicWorld.lacking("Player.setSecret");
    }

    @Override
    public final List<Record> commands() {
        throw PublicWorld.lacking("Player.commands");
    }
}
