package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.proto.Endpoint;
import java.util.function.BiConsumer;

/** A client's sockets, with its datagrams handed to somebody else. */
public record DatagramInterceptor(ClientOutput real, BiConsumer<Endpoint, byte[]> datagrams)
        implements ForwardingOutput {
    @Override
    public void datagram(Endpoint to, byte[] datagram) {
        datagrams.accept(to, datagram);
    }
}
