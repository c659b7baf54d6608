package dev.ems.protocol.internal.exchange.pipelined;

import dev.ems.protocol.internal.exchange.Scheme;
import dev.ems.protocol.internal.exchange.Terms;

/** Lockstep within zones of control, with as many commitments under way as rounds pass in a round trip. */
public final class Pipelined implements Scheme {
    private static final int MAX_DEPTH = 16;

    @Override
    public int maxPlayers() {
        return 256;
    }

    @Override
    public double reach(Terms terms) {
        return terms.zoneWithMargin();
    }

    @Override
    public int depth(Terms terms) {
        return Math.min(MAX_DEPTH, terms.rounds(2 * delayUs(terms)));
    }

    @Override
    public long delayUs(Terms terms) {
        return terms.measuredUs();
    }
}
