package dev.ems.client.internal.engine.session;

import dev.ems.client.internal.engine.drawing.SceneDrawer;
import dev.ems.client.internal.engine.view.SessionHandle;
import dev.ems.client.internal.engine.view.ViewBuffer;
import dev.ems.game.Entity;
import dev.ems.protocol.internal.codec.RecordTable;
import dev.ems.protocol.internal.proto.EntityState;
import dev.ems.protocol.internal.proto.GameEvent;
import dev.ems.protocol.internal.proto.Published;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Takes the referee's entities and events, and passes each to the view, the game or the drawer. */
final class EntityAndEventReceiver {
    private final RecordTable records;
    private final SessionHandle<?, ?> handle;
    private final ViewBuffer<?> view;
    private final @Nullable SceneDrawer<?, ?> drawer;
    private final Set<Long> unlisted = new HashSet<>();
    private long lastEvent;

    EntityAndEventReceiver(
            RecordTable records, SessionHandle<?, ?> handle, @Nullable SceneDrawer<?, ?> drawer, long lastEvent) {
        this.records = records;
        this.handle = handle;
        this.view = handle.viewBuffer();
        this.drawer = drawer;
        this.lastEvent = lastEvent;
    }

    long lastEvent() {
        return lastEvent;
    }

    /** A new referee has the session, and will name the entities that are still in sight. */
    void awaitListing() {
        unlisted.addAll(drawer == null ? view.entityIds() : drawer.entityIds());
    }

    void hideUnlisted() {
        unlisted.forEach(this::hide);
        unlisted.clear();
    }

    void show(EntityState state, long nowUs) {
        unlisted.remove(state.getId());
        Entity<?> entity = records.decodeEntity(state);
        if (drawer == null) {
            view.showEntity(entity);
        } else {
            drawer.onEntity(entity, state.getRound(), nowUs);
        }
    }

    void hide(long id) {
        view.hideEntity(id);
        if (drawer != null) {
            drawer.onEntityGone(id);
        }
    }

    void deliver(GameEvent sent) {
        lastEvent = sent.getNumber();
        Record event = records.decode(sent.getValue().toByteArray());
        handle.deliver(event);
        if (drawer != null && sent.getPredictableRound() > 0) {
            drawer.onConfirmedEvent(sent.getPredictableRound(), event);
        }
    }

    void onPublished(Published mark) {
        if (drawer != null) {
            drawer.onPublished(mark.getRound());
            drawer.onEventsThrough(mark.getEventsRound());
        }
    }
}
