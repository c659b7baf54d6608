package dev.ems.protocol.internal.exchange.stopandwait;

import dev.ems.protocol.internal.exchange.Scheme;

/** A turn waits for everyone's move, so nothing is guessed. Moves travel in the clear, so whoever waits can still look ahead. */
public final class StopAndWait implements Scheme {
    @Override
    public int maxPlayers() {
        return 64;
    }

    @Override
    public boolean commits() {
        return false;
    }
}
