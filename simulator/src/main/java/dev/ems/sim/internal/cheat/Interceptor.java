package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.ClientOutput;
import java.net.InetSocketAddress;
import java.util.function.BiConsumer;

/** A client's sockets, with its datagrams handed to somebody else. */
public record Interceptor(ClientOutput real, BiConsumer<InetSocketAddress, byte[]> datagrams) implements Forwarder {
    @Override
    public void datagram(InetSocketAddress to, byte[] datagram) {
        datagrams.accept(to, datagram);
    }
}
