package dev.ems.platform.rpc;

import dev.ems.platform.work.RateLimitedLogger;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.netty.channel.ConnectTimeoutException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A stream to another service that reopens itself. Messages arrive in order or not at all, and sending never blocks.
 *
 * @param <Q> what is sent
 * @param <R> what comes back
 */
public final class ReconnectingStream<Q, R> implements AutoCloseable {
    /** A peer this far behind is better served by a resend or a snapshot than by a longer queue. */
    private static final int BUFFER_BYTES = 8 * 1024 * 1024;

    private static final Duration RETRY = Duration.ofMillis(200);
    private static final Duration QUICK_RETRY = Duration.ofMillis(20);
    private static final int QUICK_TRIES = 8;

    private final ServiceTransport transport;
    private final ManagedChannel channel;
    private final MethodDescriptor<Q, R> method;
    private final Consumer<R> replies;
    private final RateLimitedLogger failureLog = new RateLimitedLogger(ReconnectingStream.class);
    private final String address;
    private @Nullable ClientCall<Q, R> call;
    private volatile boolean closed;
    private final Runnable onRefused;
    private volatile boolean worked;
    /** Tries that come quickly after such a loss. The first may still reach the listener of a process that is ending. */
    private volatile int quickTries;

    public ReconnectingStream(
            ServiceTransport transport, String address, MethodDescriptor<Q, R> method, Consumer<R> replies) {
        this(transport, address, method, replies, () -> {});
    }

    /** {@code onRefused} runs once when a stream that has worked is lost, and its address then refuses a connection. */
    public ReconnectingStream(
            ServiceTransport transport,
            String address,
            MethodDescriptor<Q, R> method,
            Consumer<R> replies,
            Runnable onRefused) {
        this.onRefused = onRefused;
        this.transport = transport;
        this.address = address;
        this.channel = transport.channel(address);
        this.method = method;
        this.replies = replies;
        openAfter(Duration.ZERO);
    }

    public synchronized boolean isReady() {
        return call != null && call.isReady();
    }

    /** Returns false, and drops the message, if the stream is down or its buffer is full. */
    public synchronized boolean send(Q message) {
        if (call == null || !call.isReady()) {
            return false;
        }
        call.sendMessage(message);
        worked = true;
        return true;
    }

    /** Lets what was sent leave, and ends the stream. */
    @Override
    public synchronized void close() {
        closed = true;
        if (call != null && call.isReady()) {
            call.halfClose();
            channel.shutdown();
            transport.after(Duration.ofSeconds(1), channel::shutdownNow);
        } else {
            channel.shutdownNow();
        }
        call = null;
    }

    private void openAfter(Duration delay) {
        transport.after(delay, this::open);
    }

    private synchronized void open() {
        if (closed) {
            return;
        }
        // Left alone, gRPC would wait up to two minutes between attempts.
        channel.resetConnectBackoff();
        ClientCall<Q, R> opened = channel.newCall(method, CallOptions.DEFAULT.withOnReadyThreshold(BUFFER_BYTES));
        opened.start(new Replies(), new Metadata());
        opened.request(Integer.MAX_VALUE);
        call = opened;
    }

    private final class Replies extends ClientCall.Listener<R> {
        @Override
        public void onMessage(R reply) {
            replies.accept(reply);
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            if (!closed) {
                failureLog.report("the link to " + address + " is down", status.asException());
                quickTries = worked ? QUICK_TRIES : Math.max(0, quickTries - 1);
                worked = false;
                if (quickTries > 0
                        && status.getCause() instanceof ConnectException refusal
                        && !(refusal instanceof ConnectTimeoutException)) {
                    quickTries = 0;
                    onRefused.run();
                }
                openAfter(quickTries > 0 ? QUICK_RETRY : RETRY);
            }
        }
    }
}
