package dev.ems.referee.store;

import dev.ems.platform.database.CheckpointStore;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.storage.CheckpointSaves;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * One world's epochs and checkpoints, in a database that can go back in time. An asynchronous standby that takes over lacks
 * the last writes. Every later write is conditional on the newest epoch, so the world would freeze; and a lost save would
 * leave an old avatar beside a newer world. The referees still hold all of it, so this writes it again.
 *
 * <p>One thread calls it, and every call blocks.
 */
final class RepairingWorldStore {
    private static final Logger LOG = LoggerFactory.getLogger(RepairingWorldStore.class);
    private static final int EPOCHS_KEPT = 32;

    private final WorldDefinition world;
    private final EpochStore epochs;
    private final CheckpointStore checkpoints;
    private final Runnable onRollback;
    private final Runnable onSuperseded;
    private final NavigableMap<Long, Epoch> known = new TreeMap<>();
    /** The server that the last checkpoint landed on. */
    private String server = "";

    private long storedHistory;
    private long storedRound;
    private List<Departed> storedLeavers = List.of();

    /**
     * @param onRollback called when the database is found to have lost something
     * @param onSuperseded called when it has since taken another course, so that this copy of the world must go
     */
    RepairingWorldStore(WorldDefinition world, JdbcClient jdbc, Runnable onRollback, Runnable onSuperseded) {
        this.world = world;
        this.epochs = new EpochStore(jdbc);
        this.checkpoints = new CheckpointStore(jdbc);
        this.onRollback = onRollback;
        this.onSuperseded = onSuperseded;
    }

    EpochView readEpochs(long after) {
        EpochView view = epochs.read(world.getId(), after);
        view.getEpochsList().forEach(epoch -> known.putIfAbsent(epoch.getNumber(), epoch));
        while (known.size() > EPOCHS_KEPT) {
            known.pollFirstEntry();
        }
        return view;
    }

    void propose(Epoch next) {
        if (restoreEpochs().isPresent()) {
            epochs.propose(world.getId(), next);
        }
    }

    void proposeFounding(Epoch next, List<Long> earlierMembers) {
        if (restoreEpochs().isPresent()) {
            epochs.proposeFounding(world.getId(), next, earlierMembers);
        }
    }

    void reportFailure(WorldFailure failure) {
        epochs.reportFailure(world.getId(), failure);
    }

    Optional<Snapshot> readCheckpoint() {
        return checkpoints.read(world.getId());
    }

    /** Returns whether it has landed. */
    boolean writeCheckpoint(long epoch, Snapshot checkpoint) {
        boolean landed = (!server.isEmpty() && checkpoints.write(world.getId(), epoch, checkpoint, server))
                || writeToAnotherServer(epoch, checkpoint);
        if (landed) {
            onLanded(checkpoint);
        }
        return landed;
    }

    /** The checkpoint as one that can be written with other worlds', unless it needs a statement of its own. */
    Optional<CheckpointStore.Plain> asPlain(long epoch, Snapshot checkpoint) {
        return server.isEmpty() || !CheckpointSaves.ofLeavers(checkpoint).isEmpty()
                ? Optional.empty()
                : Optional.of(new CheckpointStore.Plain(world.getId(), epoch, checkpoint, server));
    }

    void onLanded(Snapshot checkpoint) {
        storedHistory = checkpoint.getHistory();
        storedRound = checkpoint.getRound();
        storedLeavers = checkpoint.getDepartedList();
    }

    private boolean writeToAnotherServer(long epoch, Snapshot checkpoint) {
        String current = checkpoints.server();
        EpochStore.Position stored =
                current.equals(server) ? null : restoreEpochs().orElse(null);
        if (stored == null) {
            return false;
        }
        if (stored.history() > checkpoint.getHistory() && stored.epoch() <= epoch) {
            supersede();
            return false;
        }
        if (!checkpoints.writeWhole(world.getId(), epoch, checkpoint, storedLeavers, current)) {
            return false;
        }
        if (stored.history() < storedHistory || (stored.history() == storedHistory && stored.round() < storedRound)) {
            reportRollback("checkpoints after round " + stored.round());
        }
        server = current;
        return true;
    }

    /** Puts back the epochs that the database has lost. Empty if it holds others in their place. */
    private Optional<EpochStore.Position> restoreEpochs() {
        EpochStore.Position stored = epochs.position(world).orElse(null);
        // Another mirror may put back some of them at the same time.
        for (long tried = -1;
                stored != null
                        && stored.epoch() > tried
                        && !known.isEmpty()
                        && stored.epoch() < known.lastKey()
                        && !contradicts(stored.epoch()); ) {
            tried = stored.epoch();
            if (epochs.restore(
                    world.getId(),
                    stored.epoch(),
                    List.copyOf(known.tailMap(stored.epoch(), false).values()))) {
                reportRollback("epochs after " + stored.epoch());
            }
            stored = epochs.position(world).orElse(null);
        }
        if (stored == null
                || (!known.isEmpty() && (stored.epoch() < known.lastKey() || contradicts(known.lastKey())))) {
            supersede();
            return Optional.empty();
        }
        return Optional.of(stored);
    }

    private boolean contradicts(long number) {
        Epoch own = known.get(number);
        return own != null
                && epochs.find(world.getId(), number)
                        .filter(stored -> !stored.equals(own))
                        .isPresent();
    }

    private void reportRollback(String what) {
        LOG.error(
                "the database had lost the {} of the world {}, as after a failover to an asynchronous standby. They are stored again, but accounts, bans and worlds from that time are lost",
                what,
                world.getName());
        onRollback.run();
    }

    private void supersede() {
        LOG.error(
                "the database has lost the world {} as this mirror runs it, so the mirror starts again from what is stored",
                world.getName());
        onRollback.run();
        onSuperseded.run();
    }
}
