package dev.ems.referee.engine.bucket;

/** How far the world's checkpoints have come, and whether anything waits for the next. */
public final class CheckpointProgress {
    private long storedRound;
    private long awaitedRound;

    /** The newest round that is known to be in the database. */
    public long storedRound() {
        return storedRound;
    }

    /** The last round with a leave, a revoked seat or a command that needs a checkpoint. */
    public long awaitedRound() {
        return awaitedRound;
    }

    public boolean isAwaited() {
        return awaitedRound > storedRound;
    }

    public void await(long round) {
        awaitedRound = round;
    }

    public void onStored(long round) {
        storedRound = Math.max(storedRound, round);
    }
}
