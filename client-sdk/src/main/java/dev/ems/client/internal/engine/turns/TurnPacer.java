package dev.ems.client.internal.engine.turns;

import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.protocol.internal.proto.TurnGroup;
import dev.ems.protocol.internal.proto.TurnProgress;

/** Decides when the player commits to a turn, and when it reveals. That is what tells the two families of exchange apart. */
interface TurnPacer<A extends Record, I extends Record> {
    /** Commits and reveals what is due, and returns when more may be. */
    long act(long nowUs);

    /** Whether a turn is one that no honest peer can have revealed yet, going by where this player is. */
    boolean isAhead(long turn, long nowUs);

    /** The time to send a round's update has come. */
    default void onRound(long round, long nowUs) {}

    default void onGroup(TurnGroup group) {}

    default void onProgress(TurnProgress progress) {}

    default void onPeerCommit(Neighbour<A, I> peer, long turn, long nowUs) {}

    /** Another referee has the session. */
    default void onResume() {}

    /** Whether its turns wait for the referee, since not all of its group are direct peers. */
    default boolean followsReferee() {
        return false;
    }
}
