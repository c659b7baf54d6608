package dev.ems.referee.engine.world;

/**
 * Something of one player's that {@code resolve} can be run without.
 *
 * @param index which of the round's commands, and otherwise 0
 */
record FaultSuspect(int player, Kind kind, int index) {

    enum Kind {
        COMMAND,
        SECRET_INPUT,
        /** Without it, the player has made the idle move. */
        INPUT,
        /** Without it, the player is not in the world. */
        PRESENCE
    }
}
