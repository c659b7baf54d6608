package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.link.PeerMessage;
import org.jspecify.annotations.Nullable;

/** Stops sending to its peers, and goes on listening to them. */
public final class BlindOpponent extends Cheat {
    @Override
    public @Nullable PeerMessage toPeer(int peer, PeerMessage honest) {
        if (!isReady()) {
            return honest;
        }
        cheated();
        return null;
    }
}
