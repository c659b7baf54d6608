package dev.ems.protocol.internal.exchange;

/** A turn waits for everyone's move, so nothing is guessed. Moves travel in the clear, so whoever waits can still look ahead. */
final class StopAndWait implements ExchangeScheme {
    @Override
    public int maxPlayers() {
        return 64;
    }

    @Override
    public boolean commits() {
        return false;
    }
}
