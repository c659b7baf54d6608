package dev.ems.referee.engine;

/**
 * Where a mirror stands in one world.
 *
 * @param localPlayers those connected to this mirror
 * @param players everyone in the world
 * @param unsaved those who have left, and whose avatars are not yet saved
 * @param members how many mirrors the epoch lists
 */
public record WorldStatus(
        Phase phase,
        long epoch,
        int members,
        long round,
        long confirmedRound,
        int roundUs,
        int localPlayers,
        int players,
        int unsaved) {

    /** A mirror's life in a world. */
    public enum Phase {
        /** Looking for the world's members, or catching up with them. */
        JOINING,
        /** The only phase that admits players. */
        SERVING,
        DRAINING,
        /** Drained. The engine does nothing more. */
        GONE,
        /** The world has kept failing, and is about to be closed. */
        FAILED
    }

    /** For a mirror that is no member. */
    public static WorldStatus away(Phase phase) {
        return new WorldStatus(phase, 0, 0, 0, 0, 0, 0, 0, 0);
    }
}
