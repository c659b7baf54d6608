package dev.ems.client.internal.net;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.protocol.internal.GrpcChannels;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Refusal;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The auth service's replicas, as futures that fail with an {@link EmsException}. */
final class AuthCalls implements AutoCloseable {
    private static final int DEADLINE_S = 20;
    /** A new world starts in a few hundredths of a second, and handing an avatar over can take a second. */
    private static final long FIRST_WAIT_MS = 10;

    private static final long LONGEST_WAIT_MS = 150;

    private final List<String> addresses;
    private final List<ManagedChannel> channels;
    private final Set<Call<?>> unanswered = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    /** The replica that last answered. */
    private volatile int preferred;

    AuthCalls(ClientTransport transport, List<String> addresses) {
        this.addresses = addresses;
        this.channels = addresses.stream()
                .map(ClientTransport::parse)
                .map(transport::authChannel)
                .toList();
    }

    /** Splits a list of {@code host:port}, and checks each. */
    static List<String> split(String addresses) {
        List<String> all =
                Arrays.stream(addresses.split(",", -1)).map(String::strip).toList();
        all.forEach(ClientTransport::parse);
        return all;
    }

    String address() {
        return addresses.get(preferred);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Forgetting a call cannot fail.
    <T> CompletableFuture<T> call(BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method) {
        Call<T> call = new Call<>(method);
        call.attempt();
        unanswered.add(call);
        call.reply.whenComplete((value, failure) -> unanswered.remove(call));
        if (closed) {
            call.reply.completeExceptionally(clientClosed());
        }
        return call.reply;
    }

    /** Goes round the replicas once, until one gives an answer that another would not better. */
    private final class Call<T> implements StreamObserver<T> {
        final CompletableFuture<T> reply = new CompletableFuture<>();
        private final BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method;
        private final long untilNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(DEADLINE_S);
        private int replica = preferred;
        private long waitMs = FIRST_WAIT_MS;
        private int untried = channels.size() - 1;
        /** A replica's own reason says more than another's silence. */
        private @Nullable EmsException answered;

        Call(BiConsumer<AuthGrpc.AuthStub, StreamObserver<T>> method) {
            this.method = method;
        }

        void attempt() {
            method.accept(
                    AuthGrpc.newStub(GrpcChannels.forgetFailure(channels.get(replica)))
                            .withDeadlineAfter(DEADLINE_S, TimeUnit.SECONDS),
                    this);
        }

        private void retry() {
            try {
                if (!reply.isDone()) {
                    attempt();
                }
            } catch (RuntimeException e) {
                reply.completeExceptionally(ClientTransport.explain(e, "the auth service"));
            }
        }

        @Override
        public void onNext(T value) {
            preferred = replica;
            reply.complete(value);
        }

        @Override
        public void onError(Throwable failure) {
            EmsException explained = ClientTransport.explain(failure, "the auth service at " + addresses.get(replica));
            Cause cause = RefusedException.in(failure).map(Refusal::getCause).orElse(null);
            if (cause != null) {
                answered = explained;
            }
            if (cause == Cause.NOT_YET && System.nanoTime() - untilNs < 0) {
                CompletableFuture.delayedExecutor(waitMs, TimeUnit.MILLISECONDS, Runnable::run)
                        .execute(this::retry);
                waitMs = Math.min(LONGEST_WAIT_MS, waitMs * 3 / 2);
            } else if (explained.isRetryable() && untried > 0) {
                untried--;
                replica = (replica + 1) % channels.size();
                retry();
            } else {
                reply.completeExceptionally(explained.isRetryable() && answered != null ? answered : explained);
            }
        }

        @Override
        public void onCompleted() {}
    }

    private static EmsException clientClosed() {
        return new EmsException(Reason.LEFT, "the client was closed before the auth service answered");
    }

    @Override
    public void close() {
        closed = true;
        unanswered.forEach(call -> call.reply.completeExceptionally(clientClosed()));
        channels.forEach(ManagedChannel::shutdownNow);
    }
}
