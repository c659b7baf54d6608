package dev.ems.protocol.internal.exchange.asynchronous;

import dev.ems.protocol.internal.exchange.Scheme;
import dev.ems.protocol.internal.exchange.Terms;

/** Lockstep among those who could affect each other. A player who is alone moves in the clear, once a round. */
public final class Asynchronous implements Scheme {
    @Override
    public int maxPlayers() {
        return 256;
    }

    @Override
    public double reach(Terms terms) {
        return terms.zoneWithMargin();
    }
}
