package dev.ems.referee.engine.world;

import static java.util.Objects.requireNonNull;

import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.RecordCodec;
import dev.ems.protocol.internal.codec.RecordTable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The entities while {@code resolve} runs: those of the state, and over them what the game has done so far. */
final class EntityDrafts {
    private record Placed(Position position, RecordDraft value) {}

    private final RecordTable records;
    private final WorldState<?, ?> state;
    private final NavigableMap<Long, Placed> drafts = new TreeMap<>();
    /** Only those that the state holds. */
    private final Set<Long> removed = new TreeSet<>();

    private final List<Entity<?>> changed = new ArrayList<>();
    private long lastId;
    private int count;
    private long growthBytes;

    EntityDrafts(RecordTable records, WorldState<?, ?> state) {
        this.records = records;
        this.state = state;
        this.lastId = state.lastEntity;
        this.count = state.entities.size();
    }

    <T extends Record> List<Entity<T>> ofType(Class<T> type) {
        List<Entity<T>> found = new ArrayList<>();
        for (Entity<?> entity : state.entities.values()) {
            Placed draft = drafts.get(entity.id());
            if (draft != null) {
                collect(entity.id(), draft, type, found);
            } else if (type.isInstance(entity.state()) && !removed.contains(entity.id())) {
                if (state.isChecked() && records.codecOf(entity.state()).isMutable()) {
                    collect(entity.id(), open(entity.id()), type, found);
                } else {
                    found.add(new Entity<>(entity.id(), entity.position(), type.cast(entity.state())));
                }
            }
        }
        drafts.tailMap(state.lastEntity, false).forEach((id, draft) -> collect(id, draft, type, found));
        return Collections.unmodifiableList(found);
    }

    private static <T extends Record> void collect(long id, Placed draft, Class<T> type, List<Entity<T>> found) {
        Record value = draft.value.get();
        if (type.isInstance(value)) {
            found.add(new Entity<>(id, draft.position, type.cast(requireNonNull(value))));
        }
    }

    long add(Position position, Record value) {
        if (count >= Limits.ENTITIES) {
            throw new IllegalStateException("a world holds at most " + Limits.ENTITIES + " entities; remove old ones");
        }
        check(position, value);
        RecordDraft draft = draftOf(null);
        draft.set(value);
        count++;
        drafts.put(++lastId, new Placed(position, draft));
        return lastId;
    }

    void set(long id, Position position, Record value) {
        check(position, value);
        Placed old = open(id);
        // An entity that moves takes the new record, whatever a game's own equals says of it.
        RecordDraft draft = old.position.equals(position) ? old.value : draftOf(null);
        draft.set(value);
        drafts.put(id, new Placed(position, draft));
    }

    @Nullable
    Record stateOf(long id) {
        Placed draft = drafts.get(id);
        Entity<?> entity = removed.contains(id) ? null : state.entities.get(id);
        return draft != null ? draft.value.get() : entity == null ? null : entity.state();
    }

    void remove(long id) {
        boolean drafted = drafts.remove(id) != null;
        if (state.entities.containsKey(id) ? removed.add(id) : drafted) {
            count--;
        }
    }

    /** Throws an {@link IllegalArgumentException} if what the game has done cannot be kept. */
    void prepare() {
        removed.forEach(id -> growthBytes -= bytesOf(state.entities.get(id)));
        for (Map.Entry<Long, Placed> entry : drafts.entrySet()) {
            Entity<?> old = state.entities.get(entry.getKey());
            Placed draft = entry.getValue();
            if (old == null || !old.position().equals(draft.position) || draft.value.hasChanged()) {
                Record value = requireNonNull(draft.value.get());
                if (state.isChecked()) {
                    RecordCodec.Kept<Record> kept = records.keep(value, Limits.STORED_RECORD_BYTES);
                    value = kept.value();
                    growthBytes += StateSize.ofEntity(kept.storedBytes()) - bytesOf(old);
                }
                changed.add(new Entity<>(entry.getKey(), draft.position, value));
            }
        }
        if (growthBytes > 0 && state.entityBytes + growthBytes > Limits.STORED_ENTITIES_BYTES) {
            throw new IllegalArgumentException("the entities would take " + (state.entityBytes + growthBytes)
                    + " bytes, and the limit is " + Limits.STORED_ENTITIES_BYTES + "; remove old ones");
        }
    }

    void commit(RoundOutcome outcome) {
        removed.forEach(state.entities::remove);
        outcome.changedEntities.addAll(removed);
        for (Entity<?> entity : changed) {
            state.entities.put(entity.id(), entity);
            outcome.changedEntities.add(entity.id());
        }
        state.lastEntity = lastId;
        state.entityBytes += growthBytes;
    }

    private Placed open(long id) {
        Placed draft = drafts.get(id);
        if (draft == null) {
            Entity<?> entity = state.entities.get(id);
            if (entity == null || removed.contains(id)) {
                throw new IllegalArgumentException("there is no entity " + id);
            }
            draft = new Placed(entity.position(), draftOf(entity.state()));
            drafts.put(id, draft);
        }
        return draft;
    }

    private RecordDraft draftOf(@Nullable Record value) {
        return new RecordDraft(value, state.isChecked() ? records::codecOf : null);
    }

    private void check(Position position, Record value) {
        if (state.isChecked()) {
            TransactionalWorld.requireFinite("an entity", position);
            records.storedBytes(requireNonNull(value, "an entity's state cannot be null"));
        }
    }

    private long bytesOf(@Nullable Entity<?> entity) {
        return entity == null || !state.isChecked() ? 0 : StateSize.ofEntity(records.storedBytes(entity.state()));
    }
}
