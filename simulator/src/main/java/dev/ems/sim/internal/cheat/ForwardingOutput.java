package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.util.List;

/** Passes everything on to a client's real sockets. */
public interface ForwardingOutput extends ClientOutput {
    ClientOutput real();

    @Override
    default void datagram(Endpoint to, byte[] datagram) {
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
    default List<Endpoint> localAddresses() {
        return real().localAddresses();
    }

    @Override
    default void wake() {
        real().wake();
    }
}
