package dev.ems.client.internal.net;

import dev.ems.client.EmsException;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Cause;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/** The auth service's replicas, as futures that fail with an {@link EmsException}. */
final class AuthCalls implements AutoCloseable {
    private static final int DEADLINE_S = 20;
    /** While a world wakes or hands an avatar over, which takes about a second. */
    private static final Executor SHORTLY =
            CompletableFuture.delayedExecutor(150, TimeUnit.MILLISECONDS, Runnable::run);

    private final List<String> addresses;
    private final List<ManagedChannel> channels;
    /** The replica that last answered. */
    private volatile int preferred;

    AuthCalls(Transport transport, List<String> addresses) {
        this.addresses = addresses;
        this.channels =
                addresses.stream().map(Transport::parse).map(transport::channel).toList();
    }

    /** Splits a list of {@code host:port}, and checks each. */
    static List<String> split(String addresses) {
        List<String> all =
                Arrays.stream(addresses.split(",", -1)).map(String::strip).toList();
        all.forEach(Transport::parse);
        return all;
    }

    String address() {
        return addresses.get(preferred);
    }

    <T> CompletableFuture<T> call(BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method) {
        CompletableFuture<T> reply = new CompletableFuture<>();
        attempt(method, preferred, channels.size(), System.nanoTime() + TimeUnit.SECONDS.toNanos(DEADLINE_S), reply);
        return reply;
    }

    private <T> void attempt(
            BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method,
            int replica,
            int tries,
            long untilNs,
            CompletableFuture<T> reply) {
        ManagedChannel channel = channels.get(replica);
        // A caller who tries again should reach a service that is back, and not wait out gRPC's own back-off.
        channel.resetConnectBackoff();
        method.accept(
                AuthGrpc.newStub(channel).withDeadlineAfter(DEADLINE_S, TimeUnit.SECONDS), new StreamObserver<>() {
                    @Override
                    public void onNext(T value) {
                        preferred = replica;
                        reply.complete(value);
                    }

                    @Override
                    public void onError(Throwable failure) {
                        EmsException explained =
                                Transport.explain(failure, "the auth service at " + addresses.get(replica));
                        if (Refused.in(failure)
                                        .filter(refusal -> refusal.getCause() == Cause.NOT_YET)
                                        .isPresent()
                                && System.nanoTime() - untilNs < 0) {
                            SHORTLY.execute(() -> attempt(method, replica, tries, untilNs, reply));
                        } else if (explained.isRetryable() && tries > 1) {
                            attempt(method, (replica + 1) % channels.size(), tries - 1, untilNs, reply);
                        } else {
                            reply.completeExceptionally(explained);
                        }
                    }

                    @Override
                    public void onCompleted() {}
                });
    }

    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdownNow);
    }
}
