package dev.ems.protocol.internal.exchange.lockstep;

import dev.ems.protocol.internal.exchange.Scheme;

/** Everyone commits, and reveals once all have. The slowest player sets the pace, which is why groups stay small. */
public final class Lockstep implements Scheme {
    @Override
    public int maxPlayers() {
        return 64;
    }
}
