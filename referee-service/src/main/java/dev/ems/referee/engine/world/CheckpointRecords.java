package dev.ems.referee.engine.world;

import com.google.protobuf.ByteString;
import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.RecordTable;
import dev.ems.protocol.internal.proto.EntityState;
import dev.ems.protocol.internal.proto.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Reads a checkpoint's entities and world state, which an earlier build of the game may have stored.
 *
 * <p>What no longer fits must neither stop the world nor vanish unnoticed. An entity is set aside: it stays in later
 * checkpoints as it was stored, and is back once the world starts with a build that reads it. The world's state keeps
 * the parts that fit, since the game is about to build on it. Operators are told of each case.
 */
final class CheckpointRecords {
    private static final int MOST_NOTES = 20;

    private final RecordTable records;
    private final WorldState<?, ?> state;
    private final Map<String, Integer> notes = new TreeMap<>();

    private CheckpointRecords(RecordTable records, WorldState<?, ?> state) {
        this.records = records;
        this.state = state;
    }

    static void load(Snapshot checkpoint, RecordTable records, WorldState<?, ?> state) {
        CheckpointRecords reader = new CheckpointRecords(records, state);
        reader.loadEntities(checkpoint);
        reader.loadGameState(checkpoint);
        state.foundingNotes = reader.notes.entrySet().stream()
                .map(note -> note.getKey() + (note.getValue() > 1 ? " (" + note.getValue() + " times)" : ""))
                .toList();
    }

    private void loadEntities(Snapshot checkpoint) {
        List<EntityState> unread = new ArrayList<>();
        Stream.concat(checkpoint.getEntitiesList().stream(), checkpoint.getUnreadEntitiesList().stream())
                .forEach(stored -> read(stored.getState(), why -> {
                            note("an entity is set aside until the game can read it: " + why);
                            unread.add(stored);
                        })
                        .ifPresent(value -> state.entities.put(
                                stored.getId(),
                                new Entity<>(stored.getId(), new Position(stored.getX(), stored.getY()), value))));
        state.unreadEntities = List.copyOf(unread);
    }

    private void loadGameState(Snapshot checkpoint) {
        boolean hasOwn = !checkpoint.getGameState().isEmpty();
        ByteString stored = hasOwn ? checkpoint.getGameState() : checkpoint.getUnreadGameState();
        state.unreadGameState = hasOwn ? checkpoint.getUnreadGameState() : ByteString.EMPTY;
        if (stored.isEmpty()) {
            return;
        }
        state.gameState = read(stored, why -> state.unreadGameState = stored)
                .or(() -> salvage(stored))
                .orElse(null);
    }

    private Optional<Record> salvage(ByteString stored) {
        try {
            return Optional.of(usable(
                    records.salvage(stored.toByteArray(), loss -> note("in the world's state, " + loss)), stored));
        } catch (RejectedException | IllegalArgumentException unfit) {
            note("the world's state is set aside, and the world starts without one: " + unfit.getMessage());
            return Optional.empty();
        }
    }

    private Optional<Record> read(ByteString stored, Consumer<String> unread) {
        try {
            return Optional.of(usable(records.load(stored.toByteArray()), stored));
        } catch (RejectedException | IllegalArgumentException unfit) {
            unread.accept(String.valueOf(unfit.getMessage()));
            return Optional.empty();
        }
    }

    /** A record that has gained fields may have outgrown its limit. */
    private Record usable(Optional<Record> loaded, ByteString stored) {
        Record value = loaded.orElseThrow(() -> RejectedException.malformed(
                "the game no longer lists " + RecordTable.storedName(stored.toByteArray())));
        records.keep(value, Limits.STORED_RECORD_BYTES);
        return value;
    }

    private void note(String text) {
        notes.merge(
                notes.size() < MOST_NOTES || notes.containsKey(text) ? text : "more records are affected",
                1,
                Integer::sum);
    }
}
