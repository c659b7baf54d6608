package dev.ems.protocol.internal.exchange;

/** Everyone commits, and reveals once all have. The slowest player sets the pace, which is why groups stay small. */
final class Lockstep implements ExchangeScheme {
    @Override
    public int maxPlayers() {
        return 64;
    }
}
