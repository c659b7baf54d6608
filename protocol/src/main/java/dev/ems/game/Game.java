package dev.ems.game;

/**
 * The rules of a game.
 *
 * <p>Every method must give the same answer on every machine. So a game keeps no mutable fields, reads no clock, takes
 * chance from the random source that it is handed, uses {@link StrictMath} for trigonometry, and never depends on the
 * order of a hash table. Referees find a game with {@link java.util.ServiceLoader}, which needs a public constructor
 * without arguments and a line in {@code META-INF/services/dev.ems.game.Game}.
 *
 * @param <A> the avatar: what neighbours see of a player
 * @param <I> the input: what a player does in one round
 */
public interface Game<A extends Record, I extends Record> {

    /** Names the game and its records. */
    GameSpec<A, I> spec();

    /** The avatar of a player who joins. Runs on referees only. */
    A spawn(Arrival<A> arrival);

    /** Where an avatar stands, which decides who sees it. */
    Position position(A avatar);

    /** One avatar after one round. Its owner, its peers and the referees all run this. */
    A move(A avatar, I input, Step step);

    /** Whether an input is legal. A refused one is replaced by the idle input. */
    default boolean allows(A avatar, I input) {
        return true;
    }

    /**
     * The input for a round that has none. By default the last one holds for ten rounds, and then the avatar idles.
     * Override this to keep one-off actions, such as a shot, from repeating.
     *
     * @param missed how many rounds in a row have had no input, this one included
     */
    default I deadReckon(I last, int missed) {
        return missed <= 10 ? last : spec().idle();
    }

    /**
     * Folds two inputs that a render loop gave within one round. The later one wins by default. Override this so that
     * a click between two rounds is not lost.
     */
    default I merge(I earlier, I later) {
        return later;
    }

    /** In a world with turns, the moves that reach a dead avatar are ignored, since they were chosen before its player knew. */
    default boolean isAlive(A avatar) {
        return true;
    }

    /**
     * Whatever concerns more than one avatar. Runs on referees only, once a round, after every avatar has moved. If it
     * throws, nothing that it did counts, and it is run again without the commands or inputs that made it throw.
     */
    default void resolve(World<A, I> world) {}
}
