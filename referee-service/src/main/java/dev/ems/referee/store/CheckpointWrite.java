package dev.ems.referee.store;

import dev.ems.platform.database.CheckpointStore;
import dev.ems.protocol.internal.proto.Snapshot;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A checkpoint that waits for the stores' thread. {@code onStored} gets its history and round, if it lands. */
record CheckpointWrite(
        RepairingWorldStore store, long epoch, Supplier<Snapshot> snapshot, BiConsumer<Long, Long> onStored) {
    /** Larger ones gain nothing from company. */
    private static final int SHARED_BYTES = 32 * 1024;

    /** Writes the small ones in one statement. The rest, and those that the statement passed over, go one by one to {@code alone}. */
    static void writeAll(List<CheckpointWrite> writes, CheckpointStore checkpoints, Consumer<Runnable> alone) {
        List<Snapshot> snapshots =
                writes.stream().map(write -> write.snapshot.get()).toList();
        Map<Long, CheckpointStore.Plain> shared = new LinkedHashMap<>();
        Map<Integer, Long> sharing = new HashMap<>();
        for (int i = 0; i < writes.size() && writes.size() > 1; i++) {
            Optional<CheckpointStore.Plain> plain = writes.get(i).store.asPlain(writes.get(i).epoch, snapshots.get(i));
            if (plain.isPresent()
                    && snapshots.get(i).getSerializedSize() <= SHARED_BYTES
                    && shared.putIfAbsent(plain.get().world(), plain.get()) == null) {
                sharing.put(i, plain.get().world());
            }
        }
        Set<Long> landed = shared.isEmpty() ? Set.of() : checkpoints.writeAll(List.copyOf(shared.values()));
        for (int i = 0; i < writes.size(); i++) {
            CheckpointWrite write = writes.get(i);
            Snapshot checkpoint = snapshots.get(i);
            if (sharing.containsKey(i) && landed.contains(sharing.get(i))) {
                write.store.onLanded(checkpoint);
                write.onStored.accept(checkpoint.getHistory(), checkpoint.getRound());
            } else {
                alone.accept(() -> write.writeAlone(checkpoint));
            }
        }
    }

    private void writeAlone(Snapshot checkpoint) {
        if (store.writeCheckpoint(epoch, checkpoint)) {
            onStored.accept(checkpoint.getHistory(), checkpoint.getRound());
        }
    }
}
