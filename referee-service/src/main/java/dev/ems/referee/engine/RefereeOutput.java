package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.WorldState;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link RefereeEngine} asks of its surroundings. No method may block or call back into the engine. Anything
 * may be lost or fail without a word, since the engine repeats what matters; answers come later, on its thread.
 */
public interface RefereeOutput {

    void datagram(InetSocketAddress to, byte[] datagram);

    /** Writes to a player's control stream. A {@code closed} message ends the stream. */
    void control(int connection, ControlDown message);

    /** Messages to one mirror arrive in order, or not at all. */
    void toMirror(Member to, Mrr message);

    void toMaster(Mrs report);

    /** Answered by {@code onEpochs}. */
    void readEpochs(long after);

    /** Stores the epoch only if the one before it is the newest. Won or lost, answered as a read after that one. */
    void proposeEpoch(Epoch next);

    /**
     * Proposes an epoch that starts the world from its checkpoint. It is stored only if no lease covers a member of the
     * epoch before it, and if the world is neither closed nor waiting out a failure.
     */
    void proposeFounding(Epoch next, List<Long> earlierMembers);

    /** Answered by {@code onEpochs}, with the newest epoch. */
    void reportFailure(WorldFailure failure);

    /** Answered by {@code onCheckpoint}. */
    void readCheckpoint();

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
    default void ran(WorldState<?, ?> state, List<Batch> bucket, Outcome outcome) {}
}
