package dev.ems.client;

/**
 * Hooks for bots and for measurement. They run on the network thread, so they must be quick, and cannot wait for a
 * session's futures. If one throws, the player leaves and the session ends with {@link Reason#GAME_FAILED}. In a world
 * with turns, an update is a move and its round is its turn.
 */
public interface SessionListener {

    /** The SDK is about to take the input for a round. */
    default void beforeRound() {}

    /** This player's update for a round is going out. */
    default void updateSent(int player, long round) {}

    /** A neighbour's update has arrived for the first time, and passed its checks. */
    default void updateAccepted(int player, long round, boolean direct) {}

    /** The newest round that all of the world's mirrors agree on has advanced. */
    default void roundConfirmed(long round) {}
}
