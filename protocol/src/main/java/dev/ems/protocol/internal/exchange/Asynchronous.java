package dev.ems.protocol.internal.exchange;

/** Lockstep among those who could affect each other. A player who is alone moves in the clear, once a round. */
final class Asynchronous implements ExchangeScheme {
    @Override
    public int maxPlayers() {
        return 256;
    }

    @Override
    public double reach(ExchangeTerms terms) {
        return terms.zoneWithMargin();
    }
}
