package dev.ems.referee.players;

import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.referee.running.HostedWorld;
import io.grpc.stub.ServerCallStreamObserver;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The way down to one player. Network, reception and world threads all write, so writes take a short lock. */
final class ControlStream {
    /** Several rounds of datagrams. Older ones are of no use to a client that reads this slowly. */
    private static final int BUFFER_BYTES = 64 * 1024;

    private final ServerCallStreamObserver<ControlDown> down;
    private boolean ended;
    private volatile @Nullable HostedWorld world;

    ControlStream(ServerCallStreamObserver<ControlDown> down) {
        this.down = down;
        down.setOnReadyThreshold(BUFFER_BYTES);
        // Without a handler, a write that races with the client's going would throw.
        down.setOnCancelHandler(() -> {});
    }

    /** Null until the hello has been accepted. */
    @Nullable
    HostedWorld world() {
        return world;
    }

    /** Hands the stream to a world, unless it has ended. The lock keeps its end from overtaking its hello. */
    synchronized boolean enter(HostedWorld entered, BooleanSupplier postHello) {
        if (ended || !postHello.getAsBoolean()) {
            return false;
        }
        world = entered;
        return true;
    }

    /** Returns false for a datagram that was dropped since the client is not keeping up. */
    synchronized boolean send(ControlDown message) {
        if (message.hasDatagram() && !down.isReady()) {
            return false;
        }
        if (!ended) {
            down.onNext(message);
        }
        return true;
    }

    /** Returns false if the stream had ended already. */
    synchronized boolean end(@Nullable Refusal reason) {
        if (ended) {
            return false;
        }
        ended = true;
        if (reason != null) {
            down.onNext(ControlDown.newBuilder().setClosed(reason).build());
        }
        down.onCompleted();
        return true;
    }
}
