package dev.ems.protocol.internal;

/**
 * Ends a game's code that has run for too long. Unlike a {@link GameFailure} it depends on the machine, so nothing that
 * must come out the same on every mirror may catch it.
 */
public final class GameInterrupted extends InternalError {
    private static final long serialVersionUID = 1;

    public GameInterrupted() {
        super("the game's code does not return");
    }

    /** A referee puts a call of this into each loop and method of a game's jar. */
    public static void check() {
        if (Thread.currentThread().isInterrupted()) {
            throw new GameInterrupted();
        }
    }
}
