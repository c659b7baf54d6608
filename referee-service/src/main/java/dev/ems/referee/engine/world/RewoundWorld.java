package dev.ems.referee.engine.world;

import dev.ems.game.Entity;
import dev.ems.game.Player;
import dev.ems.game.Position;
import dev.ems.game.SeenWorld;
import dev.ems.protocol.internal.codec.Blender;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.ViewLag;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Blends the past rounds as one player's client drew them. Where no past is kept, it gives the present. */
final class RewoundWorld<A extends Record, I extends Record> implements SeenWorld<A, I> {
    private final GameRules<A, I> rules;
    private final GameCalls<A, I> calls;
    private final Blender<A> blender;
    private final WorldState<A, I> state;
    private final int viewer;
    private final A self;
    private final long ownUs;
    private final ViewLag lag;

    RewoundWorld(GameRules<A, I> rules, WorldState<A, I> state, PlayerState<A, I> player) {
        this.rules = rules;
        this.calls = rules.calls();
        this.blender = new Blender<>(rules);
        this.state = state;
        this.viewer = player.id;
        this.lag = Objects.requireNonNullElse(player.viewLag, new ViewLag(0, 0, 0));
        this.ownUs = state.schedule.closesAtUs(state.round - 1) - (player.move == null ? 0 : lag.frameMs() * 1000L);
        this.self = Objects.requireNonNullElse(avatarAt(viewer, ownUs), player.avatar);
    }

    @Override
    public A self() {
        return calls.lendAvatar(self);
    }

    @Override
    public Optional<A> avatar(Player<A, I> other) {
        return other.id() == viewer
                ? Optional.of(self())
                : Optional.ofNullable(avatarAt(other.id(), ownUs - lag.neighbourMs() * 1000L))
                        .filter(drawn -> isInSight(calls.position(drawn)) && calls.sees(self, drawn))
                        .map(calls::lendAvatar);
    }

    private @Nullable A avatarAt(int id, long worldUs) {
        PastRounds.Moment<A> moment = state.past.at(worldUs, state.schedule);
        if (moment == null) {
            return Optional.ofNullable(state.players.get(id))
                    .map(PlayerState::avatar)
                    .orElse(null);
        }
        A to = moment.to().avatars().get(id);
        return to == null ? null : blender.avatar(moment.from().avatars().getOrDefault(id, to), to, moment.part());
    }

    @Override
    public <T extends Record> List<Entity<T>> entities(Class<T> type) {
        long worldUs = ownUs - (rules.spec().motion(type).isPresent() ? 0 : lag.entityMs() * 1000L);
        PastRounds.Moment<A> moment = state.past.at(worldUs, state.schedule);
        List<Entity<T>> found = new ArrayList<>();
        for (Entity<?> to : (moment == null ? state.entities : moment.to().entities()).values()) {
            Entity<?> drawn = moment == null || !type.isInstance(to.state())
                    ? to
                    : blender.entity(moment.from().entities().getOrDefault(to.id(), to), to, moment.part());
            if (type.isInstance(drawn.state()) && isInSight(drawn.position())) {
                found.add(calls.lendEntity(new Entity<>(drawn.id(), drawn.position(), type.cast(drawn.state()))));
            }
        }
        return Collections.unmodifiableList(found);
    }

    private boolean isInSight(Position position) {
        return position.distanceTo(calls.position(self)) <= state.lineOfSight();
    }
}
