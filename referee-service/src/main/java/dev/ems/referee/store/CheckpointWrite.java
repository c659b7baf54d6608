package dev.ems.referee.store;

import dev.ems.platform.database.CheckpointStore;
import dev.ems.protocol.internal.proto.Snapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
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

    private record Taken(CheckpointWrite write, Snapshot checkpoint) {}

    /**
     * Writes the small ones in one statement, and then one by one the rest and those that the statement passed over.
     *
     * @param alone runs a step at once, and keeps its failure from the other worlds
     */
    static void writeAll(List<CheckpointWrite> writes, CheckpointStore checkpoints, Consumer<Runnable> alone) {
        List<Taken> taken = new ArrayList<>();
        writes.forEach(write -> alone.accept(() -> taken.add(new Taken(write, write.snapshot.get()))));
        Map<Long, CheckpointStore.Plain> shared = new LinkedHashMap<>();
        Map<Integer, Long> sharing = new HashMap<>();
        for (int i = 0; i < taken.size() && taken.size() > 1; i++) {
            Taken one = taken.get(i);
            Optional<CheckpointStore.Plain> plain = one.write.store.asPlain(one.write.epoch, one.checkpoint);
            if (plain.isPresent()
                    && one.checkpoint.getSerializedSize() <= SHARED_BYTES
                    && shared.putIfAbsent(plain.get().world(), plain.get()) == null) {
                sharing.put(i, plain.get().world());
            }
        }
        Set<Long> landed = new HashSet<>();
        if (!shared.isEmpty()) {
            alone.accept(() -> landed.addAll(checkpoints.writeAll(List.copyOf(shared.values()))));
        }
        for (int i = 0; i < taken.size(); i++) {
            CheckpointWrite write = taken.get(i).write;
            Snapshot checkpoint = taken.get(i).checkpoint;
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
