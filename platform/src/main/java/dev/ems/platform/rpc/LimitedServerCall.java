package dev.ems.platform.rpc;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import dev.ems.platform.work.FairQueue;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import io.grpc.Attributes;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One call from a stranger, as its service sees it. The call is silent until its first message has arrived whole, and
 * meanwhile has a place in a bounded queue and a deadline. It can be refused from any thread, after which the service's
 * writes go nowhere.
 */
final class LimitedServerCall<Q, R> extends ServerCall<Q, R> {
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(10);

    /** A caller that does not take the end of its call keeps the buffers alive, and so loses its connection. */
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

    /** So much of an unfinished message counts as one more silent call. */
    private static final int BYTES_PER_PLACE = 32 * 1024;

    private enum State {
        SILENT,
        SERVED,
        CLOSED
    }

    /** Reports each message's number and size so far, while it is still arriving. */
    static class Meter extends ServerStreamTracer {
        private BiConsumer<Integer, Long> arrived = (number, size) -> {};
        private int number;
        private long size;

        @Override
        public void inboundMessage(int next) {
            number = next;
            size = 0;
        }

        @Override
        public void inboundWireSize(long bytes) {
            size += bytes;
            arrived.accept(number, size);
        }
    }

    private final ServerCall<byte[], R> wire;
    private final MethodDescriptor<Q, R> method;
    private final Parser<Q> parser;
    private final PublicConnections.Peer peer;
    private final String network;
    private final FairQueue<LimitedServerCall<?, ?>> silent;
    private final PortPolicy policy;
    private final ServiceTransport transport;
    private volatile State state = State.SILENT;
    private volatile boolean refused;
    private volatile boolean over;
    private Runnable cancelTimeout = () -> {};

    LimitedServerCall(
            ServerCall<byte[], R> wire,
            MethodDescriptor<Q, R> method,
            Parser<Q> parser,
            PublicConnections.Peer peer,
            String network,
            FairQueue<LimitedServerCall<?, ?>> silent,
            PortPolicy policy,
            ServiceTransport transport) {
        this.wire = wire;
        this.method = method;
        this.parser = parser;
        this.peer = peer;
        this.network = network;
        this.silent = silent;
        this.policy = policy;
        this.transport = transport;
    }

    Listener<byte[]> start(Meter meter, Listener<Q> service) {
        meter.arrived = this::arrived;
        synchronized (this) {
            cancelTimeout = transport.after(
                    REQUEST_TIMEOUT,
                    () -> refuseIfSilent(
                            DropReason.SILENT, "no request came within " + REQUEST_TIMEOUT.toSeconds() + " s"));
        }
        arrived(0, 0);
        return new Inbound(service);
    }

    private void arrived(int number, long bytes) {
        int limit = number == 0 ? policy.firstMessageBytes() : policy.laterMessageBytes();
        if (bytes > limit) {
            refuse(
                    DropReason.OVERSIZED,
                    new RefusedException(Cause.INVALID_REQUEST, "the message is over " + limit + " bytes"));
            return;
        }
        List<LimitedServerCall<?, ?>> evicted;
        synchronized (this) {
            evicted =
                    state == State.SILENT ? silent.add(network, this, 1 + (int) (bytes / BYTES_PER_PLACE)) : List.of();
        }
        evicted.forEach(call ->
                call.refuseIfSilent(DropReason.OVERFLOW, "too many calls from this address have made no request"));
    }

    /** Returns false if the call has closed. */
    private synchronized boolean advanceTo(State next) {
        State previous = state;
        if (previous == State.CLOSED || previous == next) {
            return previous != State.CLOSED;
        }
        state = next;
        if (previous == State.SILENT) {
            silent.remove(this);
            cancelTimeout.run();
        }
        if (previous == State.SERVED || next == State.SERVED) {
            peer.serving(next == State.SERVED ? 1 : -1);
        }
        return true;
    }

    private synchronized void refuseIfSilent(DropReason reason, String detail) {
        if (state == State.SILENT) {
            refuse(reason, new RefusedException(Cause.UNAVAILABLE, detail));
        }
    }

    private synchronized void refuse(DropReason reason, RefusedException refusal) {
        if (state != State.CLOSED) {
            refused = true;
            policy.drops().count(reason);
            StatusRuntimeException failure = refusal.toStatus();
            close(failure.getStatus(), Objects.requireNonNullElseGet(failure.getTrailers(), Metadata::new));
        }
    }

    @Override
    public synchronized void close(Status status, Metadata trailers) {
        boolean holdsRequest = refused || !method.getType().clientSendsOneMessage();
        if (advanceTo(State.CLOSED)) {
            wire.close(status, trailers);
            if (holdsRequest) {
                cancelTimeout = transport.after(CLOSE_TIMEOUT, () -> {
                    if (!over) {
                        peer.drop(DropReason.SILENT);
                    }
                });
            }
        }
    }

    @Override
    public synchronized void sendHeaders(Metadata headers) {
        if (state != State.CLOSED) {
            wire.sendHeaders(headers);
        }
    }

    @Override
    public synchronized void sendMessage(R message) {
        if (state != State.CLOSED) {
            wire.sendMessage(message);
        }
    }

    @Override
    public void request(int messages) {
        wire.request(messages);
    }

    @Override
    public boolean isReady() {
        return wire.isReady();
    }

    @Override
    public void setOnReadyThreshold(int bytes) {
        wire.setOnReadyThreshold(bytes);
    }

    @Override
    public boolean isCancelled() {
        return wire.isCancelled();
    }

    @Override
    public Attributes getAttributes() {
        return wire.getAttributes();
    }

    @Override
    public MethodDescriptor<Q, R> getMethodDescriptor() {
        return method;
    }

    /** What the caller sends. A single call's request is kept as bytes until the caller has finished. */
    private final class Inbound extends Listener<byte[]> {
        private final Listener<Q> service;
        private byte @Nullable [] request;

        Inbound(Listener<Q> service) {
            this.service = service;
        }

        @Override
        public void onMessage(byte[] message) {
            if (!method.getType().clientSendsOneMessage()) {
                deliver(message);
            } else if (request == null) {
                request = message;
            } else {
                refuse(DropReason.MALFORMED, new RefusedException(Cause.INVALID_REQUEST, "the call takes one request"));
            }
        }

        @Override
        public void onHalfClose() {
            if (request != null) {
                deliver(request);
                request = null;
            }
            if (state != State.CLOSED) {
                service.onHalfClose();
            }
        }

        private void deliver(byte[] message) {
            if (!advanceTo(State.SERVED)) {
                return;
            }
            Q parsed;
            try {
                policy.check().accept(message);
                parsed = parser.parseFrom(message);
            } catch (RefusedException e) {
                refuse(DropReason.OVERSIZED, e);
                return;
            } catch (InvalidProtocolBufferException e) {
                refuse(DropReason.MALFORMED, new RefusedException(Cause.INVALID_REQUEST, "the message cannot be read"));
                return;
            }
            service.onMessage(parsed);
        }

        @Override
        public void onReady() {
            service.onReady();
        }

        @Override
        public void onCancel() {
            finish();
            service.onCancel();
        }

        /** To a service that did not end the call itself, it has been cancelled. */
        @Override
        public void onComplete() {
            finish();
            if (refused) {
                service.onCancel();
            } else {
                service.onComplete();
            }
        }

        private void finish() {
            over = true;
            synchronized (LimitedServerCall.this) {
                advanceTo(State.CLOSED);
                cancelTimeout.run();
            }
        }
    }
}
