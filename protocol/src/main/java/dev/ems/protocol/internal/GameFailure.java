package dev.ems.protocol.internal;

import java.util.function.Supplier;

/**
 * A bug in a game: its code threw, or produced a value that cannot be used. Whatever else comes out of an engine is a
 * bug in EMS. The cause is what the game threw, with its stack trace.
 */
public final class GameFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final String call;

    /**
     * Wraps what a game threw.
     *
     * @param call the game's method, such as {@code resolve}
     */
    public GameFailure(String call, Throwable thrown) {
        super("the game's " + call + " threw " + thrown.getClass().getSimpleName(), thrown);
        this.call = call;
    }

    private GameFailure(String call, String problem) {
        super("the game's " + call + " " + problem);
        this.call = call;
    }

    private GameFailure(long workUs) {
        super("the game takes " + workUs / 1000 + " ms for a round, and the longest round has "
                + Limits.MAX_ROUND_US / 1000);
        this.call = "resolve";
    }

    private GameFailure(String message) {
        super(message);
        this.call = "spec";
    }

    /** The game cannot run with its world's settings. */
    public static GameFailure unfit(String message) {
        return new GameFailure(message);
    }

    public static GameFailure tooSlow(long workUs) {
        return new GameFailure(workUs);
    }

    /** The predicted rules have done something that a client cannot. */
    public static GameFailure notPredictable(String what) {
        return new GameFailure("predicted rules", what);
    }

    /** Whether its message is the same on every mirror, and says what the predicted rules must not do. */
    public boolean isNotPredictable() {
        return call.equals("predicted rules") && getCause() == null;
    }

    public static GameFailure badValue(String call, String problem) {
        return new GameFailure(call, "produced a bad value: " + problem);
    }

    /**
     * Runs a game's code. Running out of memory says nothing about the game and differs between machines, so it comes
     * through as it is.
     */
    public static <T> T guard(String call, Supplier<T> gameCode) {
        try {
            return gameCode.get();
        } catch (GameFailure | OutOfMemoryError | InternalError passedOn) {
            throw passedOn;
        } catch (Throwable thrown) {
            throw new GameFailure(call, thrown);
        }
    }

    /** The game's method that failed. */
    public String call() {
        return call;
    }
}
