package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.BiConsumer;

/** A client's sockets, with its datagrams handed to somebody else. */
public record Interceptor(ClientOutput real, BiConsumer<InetSocketAddress, byte[]> datagrams) implements ClientOutput {
    @Override
    public void datagram(InetSocketAddress to, byte[] datagram) {
        datagrams.accept(to, datagram);
    }

    @Override
    public void requestTicket(byte[] publicKey) {
        real.requestTicket(publicKey);
    }

    @Override
    public void requestMirrors() {
        real.requestMirrors();
    }

    @Override
    public void dial(int stream, MirrorAddress mirror) {
        real.dial(stream, mirror);
    }

    @Override
    public void control(int stream, ControlUp message) {
        real.control(stream, message);
    }

    @Override
    public void hangUp(int stream) {
        real.hangUp(stream);
    }

    @Override
    public List<InetSocketAddress> localAddresses() {
        return real.localAddresses();
    }

    @Override
    public void wake() {
        real.wake();
    }
}
