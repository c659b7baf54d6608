package dev.ems.client.internal.net;

import dev.ems.protocol.internal.proto.AuthGrpc;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/** The auth service, as futures that fail with an {@link EmsException}. */
final class AuthCalls implements AutoCloseable {
    private static final int DEADLINE_S = 20;

    private final String address;
    private final ManagedChannel channel;

    AuthCalls(Transport transport, String address) {
        this.address = address;
        this.channel = transport.channel(Transport.parse(address));
    }

    String address() {
        return address;
    }

    <T> CompletableFuture<T> call(BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method) {
        CompletableFuture<T> reply = new CompletableFuture<>();
        // A caller who tries again should reach a service that is back, and not wait out gRPC's own back-off.
        channel.resetConnectBackoff();
        method.accept(
                AuthGrpc.newStub(channel).withDeadlineAfter(DEADLINE_S, TimeUnit.SECONDS), new StreamObserver<>() {
                    @Override
                    public void onNext(T value) {
                        reply.complete(value);
                    }

                    @Override
                    public void onError(Throwable failure) {
                        reply.completeExceptionally(Transport.explain(failure, "the auth service at " + address));
                    }

                    @Override
                    public void onCompleted() {}
                });
        return reply;
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }
}
