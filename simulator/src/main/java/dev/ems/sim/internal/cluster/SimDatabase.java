package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Visit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What PostgreSQL holds, with the same conditions on each write as the services' statements have. */
public final class SimDatabase {
    private final List<Observer> observers;
    private final List<Epoch> epochs = new ArrayList<>();
    private final Map<Long, AvatarSave> avatars = new HashMap<>();
    private final Map<Long, Long> seats = new HashMap<>();
    private final Map<Long, Visit> visits = new HashMap<>();
    private @Nullable Snapshot checkpoint;
    private long pulse;
    private boolean down;

    SimDatabase(List<Observer> observers) {
        this.observers = observers;
    }

    public boolean isDown() {
        return down;
    }

    public void setDown(boolean isDown) {
        down = isDown;
    }

    EpochView readEpochs(long after, boolean raisePulse) {
        pulse += raisePulse && after == epochs.size() ? 1 : 0;
        int from = (int) (after == 0 ? Math.max(0, epochs.size() - 1) : Math.min(after, epochs.size()));
        return EpochView.newBuilder()
                .addAllEpochs(epochs.subList(from, epochs.size()))
                .setPulse(pulse)
                .build();
    }

    EpochView propose(Epoch next) {
        if (next.getNumber() == epochs.size() + 1) {
            epochs.add(next);
        }
        return readEpochs(next.getNumber() - 1, false);
    }

    public List<Epoch> epochs() {
        return Collections.unmodifiableList(epochs);
    }

    public @Nullable Snapshot checkpoint() {
        return checkpoint;
    }

    /** Plants a checkpoint for the world to start from. */
    public void setCheckpoint(Snapshot snapshot) {
        checkpoint = snapshot;
    }

    void writeCheckpoint(long epoch, Snapshot snapshot) {
        if (epoch == epochs.size()) {
            checkpoint = snapshot;
            observers.forEach(observer -> observer.checkpointed(snapshot));
        }
    }

    void meter(Visit visit) {
        visits.merge(visit.getId(), visit, (old, next) -> next.getPlayedUs() > old.getPlayedUs() ? next : old);
    }

    public long playedUs(long account) {
        return visits.values().stream()
                .filter(visit -> visit.getAccount() == account)
                .mapToLong(Visit::getPlayedUs)
                .sum();
    }

    public void save(AvatarSave save) {
        meter(save.getVisit());
        if (!save.getAvatar().isEmpty()
                && save.getSeat() > avatar(save.getAccount()).getSeat()) {
            avatars.put(save.getAccount(), save);
            observers.forEach(observer -> observer.saved(save));
        }
    }

    public AvatarSave avatar(long account) {
        return avatars.getOrDefault(account, AvatarSave.getDefaultInstance());
    }

    long nextSeat(long account) {
        return seats.merge(account, 1L, Long::sum);
    }
}
