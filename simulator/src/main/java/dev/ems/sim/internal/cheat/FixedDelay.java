package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.link.DatagramHeader;

/** Holds back everything for its peers, so that it sees them sooner than they see it. */
public final class FixedDelay extends Cheat {
    /** Short of the silence that would end the link by itself. */
    private static final long DELAY_US = 250_000;

    private final DelayLine later = new DelayLine();

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return new DatagramInterceptor(output, (to, datagram) -> {
            if (isReady() && DatagramHeader.read(datagram).kind() == DatagramHeader.Kind.MPP) {
                cheated();
                later.add(nowUs() + DELAY_US, () -> output.datagram(to, datagram));
            } else {
                output.datagram(to, datagram);
            }
        });
    }

    @Override
    long act() {
        return later.release(nowUs());
    }
}
