package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.referee.engine.HelloVerifier;
import dev.ems.sim.internal.net.SimTcpStream;
import java.net.InetSocketAddress;

/** A player's control stream to a mirror. */
final class SimControlStream {

    final InetSocketAddress clientAddress;
    final int connection;
    final byte[] challenge;

    private final SimClient<?, ?> client;
    private final SimMirror<?, ?> mirror;
    private final int stream;
    private final SimTcpStream up;
    private final SimTcpStream down;
    private boolean openAtClient = true;

    SimControlStream(SimCluster<?, ?> cluster, SimClient<?, ?> client, SimMirror<?, ?> mirror, int stream) {
        this.client = client;
        this.mirror = mirror;
        this.stream = stream;
        this.clientAddress = client.host().address();
        this.connection = cluster.random.nextInt();
        this.challenge = Hashes.randomBytes(cluster.random, HelloVerifier.CHALLENGE_BYTES);
        this.up = cluster.network.pipe(client.host(), mirror.host(), this::breakOff);
        this.down = cluster.network.pipe(mirror.host(), client.host(), this::breakOff);
        // One round trip for TCP and one for TLS, before the stream opens.
        up.send(() -> {
            if (mirror.isRunning()) {
                down.send(() -> up.send(() -> down.send(() -> up.send(() -> mirror.accept(this)))));
            } else {
                reset();
            }
        });
    }

    void toMirror(ControlUp message) {
        if (hasSameAddress()) {
            up.send(message, () -> mirror.onControl(this, message));
        }
    }

    void toClient(ControlDown message) {
        down.send(message, () -> {
            if (openAtClient && hasSameAddress()) {
                client.onControl(stream, mirror.host().address(), message);
            }
        });
    }

    /** A connection does not follow its client to a new address. It just goes quiet. */
    private boolean hasSameAddress() {
        return client.host().address().equals(clientAddress);
    }

    void closeFromClient() {
        openAtClient = false;
        if (hasSameAddress()) {
            up.send(() -> mirror.onClosed(this));
        }
    }

    /** The mirror's kernel answers for a process that is gone. */
    void reset() {
        down.send(() -> client.onControlClosed(stream));
    }

    private void breakOff() {
        client.host().inProcess(() -> client.onControlClosed(stream)).run();
        mirror.host().inProcess(() -> mirror.onClosed(this)).run();
    }
}
