package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.referee.engine.connection.PlayerOutput;
import dev.ems.referee.engine.epoch.EpochOutput;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link RefereeEngine} asks of its surroundings. No method may block or call back into the engine. Anything
 * may be lost or fail without a word, since the engine repeats what matters; answers come later, on its thread.
 */
public interface RefereeOutput extends PlayerOutput, EpochOutput {

    void toMaster(Mrs report);

    /** Answered by {@code onEpochs}, with the newest epoch. */
    void reportFailure(WorldFailure failure);

    /**
     * Stores a checkpoint and its leavers' avatars in one transaction, only if the epoch is still the newest. Answered by
     * {@code onStored} if it has landed.
     *
     * @param snapshot takes long in a large world, so any thread may call it
     */
    void writeCheckpoint(long epoch, Supplier<Snapshot> snapshot);

    /** Reports play time. Those who may play no longer come back as directives. */
    void meter(Usage usage);

    /** Stores a piece of the world's recording, and drops those older than its settings keep. */
    void record(Segment segment);

    /** Something that an operator should read. */
    void log(String message, @Nullable Throwable cause);

    /** This mirror's state, which differs from the other mirrors', to be kept for diagnosis. */
    void keepDiverged(Snapshot snapshot);

    /** Shows each round just after it has run, for checks. The state must not be kept or changed. */
    default void ran(WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {}
}
