package dev.ems.referee.store;

import dev.ems.platform.database.CheckpointStore;
import dev.ems.platform.database.RecordingStore;
import dev.ems.platform.work.BoundedExecutor;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.referee.running.UnsentKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Where a mirror's worlds keep what must outlive it. */
public final class MirrorStorage implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(MirrorStorage.class);

    private final JdbcClient jdbc;
    private final AtomicLong rollbacks = new AtomicLong();
    private final RecordingStore recordings;
    private final StoreQueue queue;
    /** Apart, so that a recording never holds up an epoch. */
    private final BoundedExecutor recorder = new BoundedExecutor("ems-recordings", 1, 64);

    private final RateLimitedLogger failureLog = new RateLimitedLogger(MirrorStorage.class);
    private final Counters<UnsentKind> unsent;
    private final Path divergedFolder;

    public MirrorStorage(JdbcClient jdbc, Path divergedFolder, Counters<UnsentKind> unsent) {
        this.jdbc = jdbc;
        this.queue = new StoreQueue(
                unsent, (writes, alone) -> CheckpointWrite.writeAll(writes, new CheckpointStore(jdbc), alone));
        this.divergedFolder = divergedFolder;
        this.recordings = new RecordingStore(jdbc);
        this.unsent = unsent;
    }

    /** {@code onSuperseded} is called if the database has lost the world as this mirror runs it. */
    public WorldStorage of(WorldDefinition world, Runnable onSuperseded) {
        return new WorldStorage(
                world.getId(), new RepairingWorldStore(world, jdbc, rollbacks::incrementAndGet, onSuperseded));
    }

    /** How often the database has been found to lack what it had stored. */
    public long rollbacks() {
        return rollbacks.get();
    }

    /** Starts on the checkpoints that wait. */
    public void flush() {
        queue.flush();
    }

    @Override
    public void close() {
        queue.close();
        recorder.close();
    }

    /** One engine's calls. None blocks; answers come on the stores' thread, and a failed call has none. */
    public final class WorldStorage {
        private final long world;
        private final RepairingWorldStore store;
        private Epoch proposed = Epoch.getDefaultInstance();
        /** Part of a checkpoint's key, so that it never takes the place of one queued before a proposal. */
        private long proposals;

        private WorldStorage(long world, RepairingWorldStore store) {
            this.world = world;
            this.store = store;
        }

        public void readEpochs(long after, Consumer<EpochView> answer) {
            queue.submit(List.of(this, "epochs", after), () -> answer.accept(store.readEpochs(after)));
        }

        public void propose(Epoch next, Consumer<EpochView> answer) {
            propose(next, () -> store.propose(next), answer);
        }

        public void proposeFounding(Epoch next, List<Long> earlierMembers, Consumer<EpochView> answer) {
            propose(next, () -> store.proposeFounding(next, earlierMembers), answer);
        }

        private void propose(Epoch next, Runnable statement, Consumer<EpochView> answer) {
            if (!next.equals(proposed)) {
                proposed = next;
                proposals++;
            }
            queue.submit(List.of(this, "proposal", proposals), () -> {
                statement.run();
                answer.accept(store.readEpochs(next.getNumber() - 1));
            });
        }

        public void reportFailure(WorldFailure failure, Consumer<EpochView> answer) {
            queue.submit(List.of(this, "failure"), () -> {
                store.reportFailure(failure);
                answer.accept(store.readEpochs(0));
            });
        }

        public void readCheckpoint(Consumer<Optional<Snapshot>> answer) {
            queue.submit(List.of(this, "restore", proposals), () -> answer.accept(store.readCheckpoint()));
        }

        /** {@code onStored} gets the checkpoint's history and round, if it has landed. */
        public void writeCheckpoint(long epoch, Supplier<Snapshot> snapshot, BiConsumer<Long, Long> onStored) {
            queue.submitCheckpoint(
                    List.of(this, "checkpoint", epoch, proposals),
                    new CheckpointWrite(store, epoch, snapshot, onStored));
        }

        public void record(Segment segment) {
            boolean queued = recorder.offer(() -> {
                try {
                    recordings.add(world, segment);
                } catch (RuntimeException e) {
                    unsent.count(UnsentKind.STORE_CALL);
                    failureLog.report("a piece of a recording is lost", e);
                }
            });
            if (!queued) {
                unsent.count(UnsentKind.STORE_CALL);
            }
        }

        /** Keeps one file for each world, the latest, so that a mirror that keeps diverging cannot fill the disk. */
        public void keepDiverged(Snapshot snapshot) {
            queue.submit(List.of(this, "diverged"), () -> {
                Path file = divergedFolder.resolve("world-" + world + ".snapshot");
                try {
                    Files.createDirectories(divergedFolder);
                    Files.write(file, snapshot.toByteArray());
                    LOG.warn("the diverged state of round {} is in {}", snapshot.getRound(), file);
                } catch (IOException e) {
                    LOG.warn("cannot keep a diverged state in {}: {}", file, e.toString());
                }
            });
        }
    }
}
