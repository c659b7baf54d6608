package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import java.util.List;

/** The way to the other mirrors, and to the epochs in the database. Anything may be lost, and answers come later. */
public interface EpochOutput {
    /** Messages to one mirror arrive in order, or not at all. */
    void toMirror(Member to, Mrr message);

    /** Answered by {@code onEpochs}. */
    void readEpochs(long after);

    /** Stores the epoch only if the one before it is the newest. Won or lost, answered as a read after that one. */
    void proposeEpoch(Epoch next);

    /**
     * Proposes an epoch that starts the world from its checkpoint. It is stored only if no lease covers a member of the
     * epoch before it, and if the world is neither closed nor waiting out a failure.
     */
    void proposeFounding(Epoch next, List<Long> earlierMembers);

    /** Answered by {@code onCheckpoint}. */
    void readCheckpoint();
}
