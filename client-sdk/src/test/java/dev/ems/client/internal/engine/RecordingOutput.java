package dev.ems.client.internal.engine;

import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.util.ArrayList;
import java.util.List;

/** Keeps what an engine's parts send. */
public final class RecordingOutput implements ClientOutput {
    public final List<byte[]> datagrams = new ArrayList<>();
    public final List<String> calls = new ArrayList<>();

    @Override
    public void datagram(Endpoint to, byte[] datagram) {
        datagrams.add(datagram);
    }

    @Override
    public void requestTicket(byte[] publicKey) {
        calls.add("ticket");
    }

    @Override
    public void requestMirrors() {
        calls.add("mirrors");
    }

    @Override
    public void dial(int stream, MirrorAddress mirror) {
        calls.add("dial " + mirror.getMirror());
    }

    @Override
    public void control(int stream, ControlUp message) {}

    @Override
    public void hangUp(int stream) {
        calls.add("hang up");
    }

    @Override
    public void wake() {}

    @Override
    public List<Endpoint> localAddresses() {
        return List.of();
    }
}
