package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.net.InetSocketAddress;
import java.util.List;

/** Passes everything on to a client's real sockets. */
public interface Forwarder extends ClientOutput {
    ClientOutput real();

    @Override
    default void datagram(InetSocketAddress to, byte[] datagram) {
        real().datagram(to, datagram);
    }

    @Override
    default void requestTicket(byte[] publicKey) {
        real().requestTicket(publicKey);
    }

    @Override
    default void requestMirrors() {
        real().requestMirrors();
    }

    @Override
    default void dial(int stream, MirrorAddress mirror) {
        real().dial(stream, mirror);
    }

    @Override
    default void control(int stream, ControlUp message) {
        real().control(stream, message);
    }

    @Override
    default void hangUp(int stream) {
        real().hangUp(stream);
    }

    @Override
    default List<InetSocketAddress> localAddresses() {
        return real().localAddresses();
    }

    @Override
    default void wake() {
        real().wake();
    }
}
