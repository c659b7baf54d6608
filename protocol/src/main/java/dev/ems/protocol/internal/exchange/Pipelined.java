package dev.ems.protocol.internal.exchange;

/** Lockstep within zones of control, with as many commitments under way as rounds pass in a round trip. */
final class Pipelined implements ExchangeScheme {
    private static final int MAX_DEPTH = 16;

    @Override
    public int maxPlayers() {
        return 256;
    }

    @Override
    public double reach(ExchangeTerms terms) {
        return terms.zoneWithMargin();
    }

    @Override
    public int depth(ExchangeTerms terms) {
        return Math.min(MAX_DEPTH, terms.rounds(2 * delayUs(terms)));
    }

    @Override
    public long delayUs(ExchangeTerms terms) {
        return terms.measuredUs();
    }
}
