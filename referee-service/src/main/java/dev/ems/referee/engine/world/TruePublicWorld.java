package dev.ems.referee.engine.world;

import dev.ems.game.Entity;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.prediction.PublicPlayer;
import dev.ems.protocol.internal.prediction.PublicWorld;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The true state, as a referee hands it to the game's predicted rules. */
final class TruePublicWorld<A extends Record, I extends Record> extends PublicWorld<A, I> {
    private final TransactionalWorld<A, I> world;
    private final EntityDrafts entities;

    TruePublicWorld(GameRules<A, I> rules, TransactionalWorld<A, I> world, EntityDrafts entities) {
        super(rules);
        this.world = world;
        this.entities = entities;
    }

    @Override
    protected List<PublicPlayer<A, I>> knownPlayers() {
        return world.players().stream().<PublicPlayer<A, I>>map(TruePlayer::new).toList();
    }

    @Override
    protected @Nullable Record stateOf(long entity) {
        return entities.stateOf(entity);
    }

    @Override
    protected long add(Position position, Record state) {
        return world.addEntity(position, state);
    }

    @Override
    protected void set(long id, Position position, Record state) {
        world.setEntity(id, position, state);
    }

    @Override
    protected void remove(long id) {
        world.removeEntity(id);
    }

    @Override
    public long round() {
        return world.round();
    }

    @Override
    public Step step() {
        return world.step();
    }

    @Override
    public <T extends Record> List<Entity<T>> entities(Class<T> type) {
        return world.entities(type);
    }

    @Override
    public void emit(Position position, Record event) {
        world.emit(position, event);
    }

    @Override
    public void broadcast(Record event) {
        world.broadcast(event);
    }

    private static final class TruePlayer<A extends Record, I extends Record> extends PublicPlayer<A, I> {
        private final Player<A, I> player;

        TruePlayer(Player<A, I> player) {
            this.player = player;
        }

        @Override
        public int id() {
            return player.id();
        }

        @Override
        public String name() {
            return player.name();
        }

        @Override
        public A avatar() {
            return player.avatar();
        }

        @Override
        public void setAvatar(A avatar) {
            player.setAvatar(avatar);
        }

        @Override
        public I input() {
            return player.input();
        }

        @Override
        public void tell(Record event) {
            player.tell(event);
        }
    }
}
