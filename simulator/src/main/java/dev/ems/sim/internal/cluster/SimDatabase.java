package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.storage.CheckpointSaves;
import dev.ems.protocol.internal.storage.Epochs;
import dev.ems.protocol.internal.storage.WorldFailures;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What PostgreSQL holds on one world, with the same conditions on each write as the services' statements have. */
public final class SimDatabase {
    private final SimBackend backend;
    private final long world;
    private final List<ClusterObserver> observers;
    private final List<Epoch> epochs = new ArrayList<>();
    private @Nullable Snapshot checkpoint;
    private WorldFailure failure = WorldFailure.getDefaultInstance();
    private long failedAtUs = Long.MIN_VALUE / 2;
    private int failures;
    private boolean closed;

    SimDatabase(SimBackend backend, long world, List<ClusterObserver> observers) {
        this.backend = backend;
        this.world = world;
        this.observers = observers;
    }

    /** For every world. */
    public void setDown(boolean isDown) {
        backend.databaseDown = isDown;
    }

    EpochView readEpochs(long after) {
        int from = (int) (after == 0 ? Math.max(0, epochs.size() - 1) : Math.min(after, epochs.size()));
        EpochView.Builder view = EpochView.newBuilder()
                .addAllEpochs(epochs.subList(from, epochs.size()))
                .setFailures(failures);
        return (failure.getHistory() == 0 ? view : view.setLastFailure(failure)).build();
    }

    EpochView propose(Epoch next) {
        if (next.getNumber() == epochs.size() + 1) {
            epochs.add(next);
        }
        return readEpochs(next.getNumber() - 1);
    }

    EpochView proposeFounding(Epoch next, List<Long> earlierMembers) {
        boolean rested = failures == 0
                || backend.scheduler.nowUs() - failedAtUs >= WorldFailures.FIRST_BACK_OFF_US << (failures - 1);
        if (next.getNumber() == epochs.size() + 1
                && !closed
                && failures < WorldFailures.MAX_IN_A_ROW
                && rested
                && !backend.leases.mayBeLeased(earlierMembers)) {
            epochs.add(next);
            observers.forEach(observer -> observer.founded(next.getNumber()));
        }
        return readEpochs(next.getNumber() - 1);
    }

    EpochView reportFailure(WorldFailure reported) {
        long sinceUs = backend.scheduler.nowUs() - failedAtUs;
        boolean newStart = reported.getHistory() > failure.getHistory();
        if (!closed
                && (newStart
                        || (reported.getHistory() == failure.getHistory()
                                && sinceUs > WorldFailures.SAME_FAILURE_US))) {
            failures = sinceUs > WorldFailures.ROW_GAP_US ? 1 : failures + (newStart ? 1 : 0);
            failure = reported;
            failedAtUs = backend.scheduler.nowUs();
            if (failures == WorldFailures.MAX_IN_A_ROW) {
                backend.scheduler.after(WorldFailures.CLOSE_AFTER_US, this::close);
            }
        }
        return readEpochs(0);
    }

    public List<Epoch> epochs() {
        return Collections.unmodifiableList(epochs);
    }

    public WorldFailure lastFailure() {
        return failure;
    }

    public boolean isClosed() {
        return closed;
    }

    public @Nullable Snapshot checkpoint() {
        return checkpoint;
    }

    /** Plants a checkpoint for the world to start from. */
    public void setCheckpoint(Snapshot snapshot) {
        checkpoint = snapshot;
    }

    boolean writeCheckpoint(long epoch, Snapshot snapshot) {
        if (epoch != epochs.size()
                || (checkpoint != null
                        && checkpoint.getHistory() == snapshot.getHistory()
                        && checkpoint.getRound() > snapshot.getRound())) {
            return false;
        }
        checkpoint = snapshot;
        save(CheckpointSaves.ofLeavers(snapshot));
        observers.forEach(observer -> observer.checkpointed(snapshot));
        return true;
    }

    /** Ends the world at its last checkpoint, as the master does with one that keeps failing. */
    public void close() {
        if (!closed) {
            closed = true;
            epochs.add(Epochs.closing(epochs.size() + 1));
            save(checkpoint == null ? List.of() : CheckpointSaves.ofEveryone(checkpoint));
            backend.avatars.freeAll(world);
            observers.forEach(ClusterObserver::closed);
        }
    }

    private void save(List<AvatarSave> saves) {
        saves.stream()
                .filter(save -> backend.avatars.save(world, save))
                .forEach(save -> observers.forEach(observer -> observer.saved(save)));
    }

    public AvatarSave avatar(long account) {
        return backend.avatars.avatar(account);
    }

    public long playedUs(long account) {
        return backend.avatars.playedUs(account);
    }
}
