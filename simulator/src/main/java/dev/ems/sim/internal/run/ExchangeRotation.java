package dev.ems.sim.internal.run;

import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import java.util.List;

/** What a seed's number decides by itself. */
public final class ExchangeRotation {
    private ExchangeRotation() {}

    /** Even seeds are open worlds, and odd ones take the other exchanges in turn. */
    public static Exchange exchangeOf(long seed) {
        List<Exchange> all = ExchangeSchemes.exchanges();
        return all.get(seed % 2 == 0 ? 0 : 1 + Math.floorMod(seed / 2, all.size() - 1));
    }
}
