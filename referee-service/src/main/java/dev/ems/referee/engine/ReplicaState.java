package dev.ems.referee.engine;

/** The life of a {@link WorldReplica}. It only ever moves down this list, and may skip states. */
enum ReplicaState {
    /** Runs rounds, and serves players once it has caught up. */
    ACTIVE,
    /** Has sent its players away, and runs on until the others have an epoch without it. */
    LEAVING,
    /** Is leaving because its state differs from the others', so that it gives nobody a snapshot. */
    DIVERGED,
    /** Is leaving because a round has failed. It runs no more, and only sees the last good state stored. */
    HALTED,
    ENDED;

    ReplicaState advanceTo(ReplicaState next) {
        return next.compareTo(this) > 0 ? next : this;
    }

    /** Whether the state is fit to be handed to a joining member. */
    boolean isSound() {
        return this == ACTIVE || this == LEAVING;
    }
}
