package dev.ems.client.internal.engine.view;

import static java.util.Objects.requireNonNull;

import dev.ems.client.Seen;
import dev.ems.client.View;
import dev.ems.game.Entity;
import dev.ems.game.Game;
import dev.ems.game.Position;
import dev.ems.protocol.internal.codec.GameRules;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** What there is to draw. The engine writes, any thread reads, and neither waits for the other. */
public final class ViewBuffer<A extends Record> {

    /** An avatar that is gliding from where it was drawn to where it is known to be. */
    private record Track<A extends Record>(
            int id, String name, A avatar, Position from, Position to, long startUs, long durationUs, boolean direct) {

        Position at(long nowUs) {
            double part = Math.max(0, Math.min(1, (nowUs - startUs) / (double) durationUs));
            return part == 1
                    ? to
                    : new Position(from.x() + (to.x() - from.x()) * part, from.y() + (to.y() - from.y()) * part);
        }

        Seen<A> seen(long nowUs) {
            return new Seen<>(id, name, avatar, at(nowUs), direct);
        }
    }

    private final Game<A, ?> game;
    /** A longer step is a respawn or a teleport, and is not drawn as a glide. */
    private final double jump;

    private final Map<Integer, Track<A>> neighbours = new ConcurrentSkipListMap<>();
    private final Map<Long, Entity<?>> entities = new ConcurrentSkipListMap<>();
    private volatile @Nullable Track<A> self;
    private volatile @Nullable Record secret;
    private volatile double worldSize;

    public ViewBuffer(GameRules<A, ?> rules) {
        this.game = rules.game();
        this.jump = rules.spec().interestRadius() / 2;
    }

    public void showSelf(int id, String name, A avatar, long roundUs, long nowUs) {
        self = glide(self, id, name, avatar, false, roundUs, nowUs);
    }

    /** The glide takes a round and a half, so a neighbour keeps moving when its next update is a little late. */
    public void show(int id, String name, A avatar, boolean direct, long roundUs, long nowUs) {
        neighbours.put(id, glide(neighbours.get(id), id, name, avatar, direct, roundUs * 3 / 2, nowUs));
    }

    public void hide(int id) {
        neighbours.remove(id);
    }

    public void showEntity(Entity<?> entity) {
        entities.put(entity.id(), entity);
    }

    public void hideEntity(long id) {
        entities.remove(id);
    }

    public Set<Long> entityIds() {
        return Collections.unmodifiableSet(entities.keySet());
    }

    public void setSecret(Record next) {
        secret = next;
    }

    /** Call when a session begins. */
    public void reset(double size) {
        worldSize = size;
        neighbours.clear();
        entities.clear();
    }

    private Track<A> glide(
            @Nullable Track<A> old, int id, String name, A avatar, boolean direct, long durationUs, long nowUs) {
        Position to = game.position(avatar);
        if (old != null && old.to.equals(to)) {
            return new Track<>(id, name, avatar, old.from, to, old.startUs, old.durationUs, direct);
        }
        Position from = old == null || old.to.distanceTo(to) > jump ? to : old.at(nowUs);
        return new Track<>(id, name, avatar, from, to, nowUs, durationUs, direct);
    }

    View<A> view(long nowUs) {
        List<Seen<A>> seen = new ArrayList<>();
        neighbours.values().forEach(track -> seen.add(track.seen(nowUs)));
        return new View<>(
                requireNonNull(self, "a session is handed out once it has an avatar")
                        .seen(nowUs),
                Collections.unmodifiableList(seen),
                List.copyOf(entities.values()),
                Optional.ofNullable(secret),
                worldSize);
    }
}
