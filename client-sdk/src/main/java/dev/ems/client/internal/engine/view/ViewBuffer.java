package dev.ems.client.internal.engine.view;

import static java.util.Objects.requireNonNull;

import dev.ems.client.Seen;
import dev.ems.client.View;
import dev.ems.game.Entity;
import dev.ems.game.Game;
import dev.ems.protocol.internal.codec.Ability;
import dev.ems.protocol.internal.codec.Blender;
import dev.ems.protocol.internal.codec.GameRules;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** What there is to draw. The engine writes, any thread reads, and neither waits for the other. */
public final class ViewBuffer<A extends Record> {
    /** One avatar or entity, at any moment of the next round or so. */
    public interface Drawn<T> {
        T at(DrawTime time, long nowUs);
    }

    /** An avatar that is gliding from where it was drawn to where it is known to be. */
    private final class Glide implements Drawn<Seen<A>> {
        final Seen<A> from;
        final Seen<A> to;
        final long startUs;
        final long durationUs;

        Glide(Seen<A> from, Seen<A> to, long startUs, long durationUs) {
            this.from = from;
            this.to = to;
            this.startUs = startUs;
            this.durationUs = durationUs;
        }

        @Override
        public Seen<A> at(DrawTime time, long nowUs) {
            double part = Math.max(0, Math.min(1, (nowUs - startUs) / (double) durationUs));
            if (part == 1) {
                return to;
            }
            A avatar = blendsAvatars ? blender.avatar(from.avatar(), to.avatar(), part) : to.avatar();
            return new Seen<>(
                    to.id(),
                    to.name(),
                    avatar,
                    blendsAvatars ? game.position(avatar) : Blender.position(from.position(), to.position(), part),
                    to.direct());
        }
    }

    private final Game<A, ?> game;
    private final Blender<A> blender;
    private final boolean blendsAvatars;
    /** False where avatars are drawn by the world's clock, and not as their updates come. */
    private final boolean glides;

    private final Map<Integer, Drawn<Seen<A>>> neighbours = new ConcurrentSkipListMap<>();
    private final Map<Long, Drawn<Entity<?>>> entities = new ConcurrentSkipListMap<>();
    private volatile @Nullable Drawn<Seen<A>> self;
    private volatile @Nullable Record secret;
    private volatile double worldSize;
    private volatile DrawClock clock = DrawClock.stoppedAt(new DrawTime(0, 0, 0));
    private volatile @Nullable DrawTime lastViewed;

    public ViewBuffer(GameRules<A, ?> rules) {
        this.game = rules.game();
        this.blender = new Blender<>(rules);
        this.blendsAvatars = rules.has(Ability.SMOOTHING);
        this.glides = !rules.has(Ability.REWIND) && !rules.has(Ability.PREDICTION);
    }

    public boolean glides() {
        return glides;
    }

    public void showSelf(int id, String name, A avatar, long roundUs, long nowUs) {
        if (glides) {
            self = glide(self, new Seen<>(id, name, avatar, game.position(avatar), false), roundUs, nowUs);
        }
    }

    /** The glide takes a round and a half, so a neighbour keeps moving when its next update is a little late. */
    public void show(int id, String name, A avatar, boolean direct, long roundUs, long nowUs) {
        if (glides) {
            neighbours.put(
                    id,
                    glide(
                            neighbours.get(id),
                            new Seen<>(id, name, avatar, game.position(avatar), direct),
                            roundUs * 3 / 2,
                            nowUs));
        }
    }

    public void drawSelf(Drawn<Seen<A>> drawn) {
        self = drawn;
    }

    public void draw(int id, Drawn<Seen<A>> drawn) {
        neighbours.put(id, drawn);
    }

    public void hide(int id) {
        neighbours.remove(id);
    }

    public void showEntity(Entity<?> entity) {
        drawEntity(entity.id(), (time, nowUs) -> entity);
    }

    public void drawEntity(long id, Drawn<Entity<?>> drawn) {
        entities.put(id, drawn);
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

    public void setClock(DrawClock next) {
        clock = next;
    }

    public DrawTime drawTime(long nowUs) {
        return clock.at(nowUs);
    }

    /** What the game's last call of {@code view} showed. */
    public @Nullable DrawTime lastViewed() {
        return lastViewed;
    }

    /** Call when a session begins. */
    public void reset(double size) {
        worldSize = size;
        neighbours.clear();
        entities.clear();
    }

    private Glide glide(@Nullable Drawn<Seen<A>> drawn, Seen<A> to, long durationUs, long nowUs) {
        if (!(drawn instanceof ViewBuffer<A>.Glide old) || blender.isTeleport(old.to.position(), to.position())) {
            return new Glide(to, to, nowUs, durationUs);
        }
        boolean same = blendsAvatars
                ? old.to.avatar().equals(to.avatar())
                : old.to.position().equals(to.position());
        return same
                ? new Glide(old.from, to, old.startUs, old.durationUs)
                : new Glide(old.at(clock.to(), nowUs), to, nowUs, durationUs);
    }

    View<A> view(long nowUs) {
        DrawTime time = clock.at(nowUs);
        lastViewed = time;
        return new View<>(
                requireNonNull(self, "a session is handed out once it has an avatar")
                        .at(time, nowUs),
                drawAll(neighbours.values(), time, nowUs),
                drawAll(entities.values(), time, nowUs),
                Optional.ofNullable(secret),
                worldSize);
    }

    private static <T> List<T> drawAll(Collection<Drawn<T>> all, DrawTime time, long nowUs) {
        List<T> drawn = new ArrayList<>();
        all.forEach(one -> drawn.add(one.at(time, nowUs)));
        return Collections.unmodifiableList(drawn);
    }
}
