package dev.ems.referee.engine.world;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.Departed;

/** How many bytes the parts of a state count for against their limits. A snapshot takes no more for them. */
final class StateSize {
    /** A ticket, a visit, addresses and an input or, once the player has left, the reason. */
    private static final int PLAYER_BYTES = 512;
    /** Records count for this much at least, so that a small avatar can still change in a world that is at its limit. */
    private static final int LEAST_RECORD_BYTES = 256;
    /** An id, a position and their framing. */
    private static final int ENTITY_BYTES = 40;

    private StateSize() {}

    static long ofEntity(long stateBytes) {
        return ENTITY_BYTES + stateBytes;
    }

    static long ofPlayer(int avatarBytes, int secretBytes) {
        return PLAYER_BYTES + Math.max(LEAST_RECORD_BYTES, (long) avatarBytes + secretBytes);
    }

    /** Those who are here, and those who have left and are still held. */
    static long ofPlayers(WorldState<?, ?> state) {
        long bytes = 0;
        for (PlayerState<?, ?> player : state.players.values()) {
            bytes += ofPlayer(player.avatarBytes, player.secretBytes);
        }
        for (Departed gone : state.departed.values()) {
            bytes += gone.getSerializedSize();
        }
        return bytes;
    }

    /** By how much new records would make a player larger. */
    static long growth(PlayerState<?, ?> player, int avatarBytes, int secretBytes) {
        return ofPlayer(avatarBytes, secretBytes) - ofPlayer(player.avatarBytes, player.secretBytes);
    }

    /** Throws an {@link IllegalArgumentException} if the players may not grow by this much. */
    static void requireRoom(WorldState<?, ?> state, long growthBytes) {
        if (growthBytes > 0 && state.playerBytes + growthBytes > Limits.STORED_PLAYERS_BYTES) {
            throw new IllegalArgumentException("the world's avatars and secrets would take "
                    + (state.playerBytes + growthBytes) + " bytes, and the limit is " + Limits.STORED_PLAYERS_BYTES);
        }
    }
}
