package dev.ems.client.internal.net;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.ClusterDescription;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Done;
import dev.ems.protocol.internal.proto.RefereeGrpc;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** Reaches a cluster's ports as a player's client does, without an account. A fault is an {@link EmsException}. Calls block. */
public final class ClusterProbe implements AutoCloseable {
    private static final int TIMEOUT_S = 8;
    private static final int PINGS = 4;
    private static final int PING_WAIT_MS = 500;

    /** A server's first message, and when the certificate that it showed expires. */
    public record Answer<T>(T message, Instant certificateExpiresAt) {}

    private final ClientTransport transport;

    public ClusterProbe(ServerTrust trust) {
        transport = new ClientTransport(trust);
    }

    /** The replicas in a list of {@code host:port}. */
    public static List<String> split(String authAddresses) {
        return AuthCalls.split(authAddresses);
    }

    public Answer<ClusterDescription> describe(String authAddress) {
        Answer<ClusterDescription> answer = call(
                transport.authChannel(ClientTransport.parse(authAddress)),
                AuthGrpc.getDescribeMethod(),
                Done.getDefaultInstance(),
                "the auth service");
        if (transport.needsMirrorCa()) {
            transport.trustMirrorsOf(answer.message.getCa());
        }
        return answer;
    }

    public InetSocketAddress resolve(String address) {
        return await(transport.resolve(address), "its host");
    }

    /** Opens a control stream, and waits for its challenge. */
    public Answer<ControlDown> greet(InetSocketAddress mirror) {
        return call(transport.mirrorChannel(mirror), RefereeGrpc.getPlayMethod(), null, "the mirror");
    }

    /** The round trip by UDP. Empty if no ping is answered. */
    public Optional<Duration> ping(InetSocketAddress mirror) {
        try (DatagramSocket socket = new DatagramSocket()) {
            socket.connect(mirror);
            socket.setSoTimeout(PING_WAIT_MS);
            for (int token = 0; token < PINGS; token++) {
                byte[] ping = DatagramHeader.Kind.PING.header().u64(token).toBytes();
                DatagramPacket pong = new DatagramPacket(new byte[ping.length], ping.length);
                long sentAtNs = System.nanoTime();
                socket.send(new DatagramPacket(ping, ping.length));
                try {
                    socket.receive(pong);
                } catch (SocketTimeoutException lost) {
                    continue;
                }
                if (DatagramHeader.read(pong.getData()).kind() == DatagramHeader.Kind.PONG) {
                    return Optional.of(Duration.ofNanos(System.nanoTime() - sentAtNs));
                }
            }
            return Optional.empty();
        } catch (IOException | RejectedException closed) {
            return Optional.empty();
        }
    }

    private static <Q, A> Answer<A> call(
            ManagedChannel channel, MethodDescriptor<Q, A> method, @Nullable Q request, String whom) {
        CompletableFuture<Answer<A>> answer = new CompletableFuture<>();
        ClientCall<Q, A> call = channel.newCall(method, CallOptions.DEFAULT);
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onMessage(A message) {
                        try {
                            SSLSession tls = requireNonNull(call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION));
                            answer.complete(new Answer<>(
                                    message,
                                    ((X509Certificate) tls.getPeerCertificates()[0])
                                            .getNotAfter()
                                            .toInstant()));
                        } catch (SSLPeerUnverifiedException e) {
                            answer.completeExceptionally(e);
                        }
                    }

                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        answer.completeExceptionally(status.asRuntimeException(trailers));
                    }
                },
                new Metadata());
        call.request(1);
        if (request != null) {
            call.sendMessage(request);
            call.halfClose();
        }
        try {
            return await(answer, whom);
        } finally {
            channel.shutdownNow();
        }
    }

    private static <T> T await(CompletableFuture<T> answer, String whom) {
        try {
            return answer.orTimeout(TIMEOUT_S, TimeUnit.SECONDS).join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof TimeoutException
                    ? new EmsException(
                            Reason.UNAVAILABLE, "cannot reach " + whom + ": no answer within " + TIMEOUT_S + " s")
                    : ClientTransport.explain(e, whom);
        }
    }

    @Override
    public void close() {
        transport.close();
    }
}
