package dev.ems.referee.players;

import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.referee.running.HostedWorld;
import io.grpc.stub.ServerCallStreamObserver;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The way down to one player. Network and world threads all write, so writes take a short lock. */
final class PlayerStream {
    /** Several rounds of datagrams. Older ones are of no use to a client that reads this slowly. */
    private static final int BUFFER_BYTES = 64 * 1024;

    private final ServerCallStreamObserver<ControlDown> down;
    private boolean ended;
    private volatile @Nullable HostedWorld world;
    private volatile @Nullable TicketBody ticket;

    /** Its datagrams in its world's inbox. */
    final AtomicInteger queuedDatagrams = new AtomicInteger();

    PlayerStream(ServerCallStreamObserver<ControlDown> down) {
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

    /** Null until the hello has been accepted. */
    @Nullable
    TicketBody ticket() {
        return ticket;
    }

    /** Hands the stream to a world, unless it has ended. The lock keeps its end from overtaking its hello. */
    synchronized boolean enter(HostedWorld entered, TicketBody shown, BooleanSupplier postHello) {
        if (ended || !postHello.getAsBoolean()) {
            return false;
        }
        world = entered;
        ticket = shown;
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

    /** Does nothing if the stream has ended already. */
    synchronized void end(@Nullable Refusal reason) {
        if (ended) {
            return;
        }
        ended = true;
        if (reason != null) {
            down.onNext(ControlDown.newBuilder().setClosed(reason).build());
        }
        down.onCompleted();
    }
}
