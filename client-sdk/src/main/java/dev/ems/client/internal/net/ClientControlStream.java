package dev.ems.client.internal.net;

import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.RefereeGrpc;
import io.grpc.ManagedChannel;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.net.InetSocketAddress;
import java.util.function.Consumer;

/** One control stream, on a connection of its own, so that a dead connection is never used for the next attempt. */
final class ClientControlStream {
    private final ManagedChannel channel;
    private final ClientCallStreamObserver<ControlUp> up;

    ClientControlStream(
            ClientTransport transport,
            InetSocketAddress mirror,
            Consumer<ControlDown> onMessage,
            Consumer<String> onClosed) {
        channel = transport.mirrorChannel(mirror);
        up = (ClientCallStreamObserver<ControlUp>) RefereeGrpc.newStub(channel).play(new StreamObserver<>() {
            @Override
            public void onNext(ControlDown message) {
                onMessage.accept(message);
            }

            @Override
            public void onError(Throwable failure) {
                onClosed.accept(String.valueOf(
                        ClientTransport.explain(failure, "the mirror").getMessage()));
            }

            @Override
            public void onCompleted() {
                onClosed.accept("it closed the stream");
            }
        });
    }

    /** A datagram that the stream has no room for is dropped, as UDP would drop it. */
    void send(ControlUp message) {
        if (!message.hasDatagram() || up.isReady()) {
            up.onNext(message);
        }
    }

    void close() {
        channel.shutdownNow();
    }
}
