package dev.ems.cli.cluster;

import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.net.InetSocketAddress;
import java.util.List;

/** Stands between a client's engine and its sockets, and passes everything on unless a test says otherwise. */
class Tap implements Conduct, ClientOutput {
    private ClientOutput real;

    @Override
    public ClientOutput wrap(ClientOutput output) {
        real = output;
        return this;
    }

    @Override
    public void datagram(InetSocketAddress to, byte[] datagram) {
        real.datagram(to, datagram);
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
