package dev.ems.client.internal.net;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.Failures;
import dev.ems.protocol.internal.Refused;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslContext;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.ByteArrayInputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;

/** The threads and the TLS set-up that one client's sessions share. */
final class Transport implements AutoCloseable {
    /** Every service certificate holds this name, so that a mirror can be reached by its bare address. */
    private static final String CERTIFICATE_NAME = "ems";

    /** Rounds have a thread to themselves, so that no TLS handshake or name look-up delays an update. */
    final EventLoopGroup rounds = loop("ems-rounds");

    final ExecutorService lookups = Executors.newCachedThreadPool(new DefaultThreadFactory("ems-lookup", true));
    private final EventLoopGroup streams = loop("ems-streams");
    private final SslContext tls;

    Transport(String caCertificate) {
        try {
            tls = GrpcSslContexts.forClient()
                    .trustManager(new ByteArrayInputStream(caCertificate.getBytes(StandardCharsets.UTF_8)))
                    .build();
        } catch (SSLException | IllegalArgumentException e) {
            close();
            throw new IllegalArgumentException("the cluster's certificate authority is not a PEM certificate", e);
        }
    }

    private static EventLoopGroup loop(String name) {
        return new MultiThreadIoEventLoopGroup(1, new DefaultThreadFactory(name, true), NioIoHandler.newFactory());
    }

    /** Splits a {@code host:port}, without looking the host up. */
    static InetSocketAddress parse(String address) {
        try {
            URI uri = new URI("ems://" + address.strip());
            if (uri.getHost() != null
                    && uri.getPort() > 0
                    && uri.getPort() <= 0xFFFF
                    && uri.getPath().isEmpty()) {
                return InetSocketAddress.createUnresolved(uri.getHost().replaceAll("[\\[\\]]", ""), uri.getPort());
            }
            throw new IllegalArgumentException("'" + address + "' is not a host:port");
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException("'" + address + "' is not a host:port", e);
        }
    }

    CompletableFuture<InetSocketAddress> resolve(String address) {
        return CompletableFuture.supplyAsync(
                () -> {
                    InetSocketAddress named = parse(address);
                    InetSocketAddress resolved = new InetSocketAddress(named.getHostString(), named.getPort());
                    if (resolved.isUnresolved()) {
                        throw new EmsException(
                                Reason.UNAVAILABLE, "the host " + named.getHostString() + " cannot be found");
                    }
                    return resolved;
                },
                lookups);
    }

    /** Its callbacks run on the streams' thread, so they must not block. */
    ManagedChannel channel(InetSocketAddress to) {
        return (to.isUnresolved()
                        ? NettyChannelBuilder.forAddress(to.getHostString(), to.getPort())
                        : NettyChannelBuilder.forAddress(to))
                .eventLoopGroup(streams)
                .channelType(NioSocketChannel.class)
                .sslContext(tls)
                .overrideAuthority(CERTIFICATE_NAME)
                .proxyDetector(unused -> null)
                .directExecutor()
                .disableRetry()
                .disableServiceConfigLookUp()
                .keepAliveTime(20, TimeUnit.SECONDS)
                .keepAliveTimeout(10, TimeUnit.SECONDS)
                .build();
    }

    /** Any failure of a call, as the SDK reports it. */
    static EmsException explain(Throwable failure, String whom) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof EmsException known) {
                return known;
            }
            if (cause instanceof SSLHandshakeException) {
                return new EmsException(
                        Reason.UNTRUSTED_SERVER,
                        whom
                                + " has no certificate from this client's certificate authority; is it another cluster's?");
            }
        }
        Status status = Status.fromThrowable(failure);
        Throwable cause = status.getCause();
        return Refused.in(failure)
                .map(Failures::of)
                .orElseGet(() -> status.getCode() == Status.Code.UNIMPLEMENTED
                        ? new EmsException(
                                Reason.PROTOCOL_MISMATCH, whom + " does not speak this version of the protocol")
                        : new EmsException(
                                Reason.UNAVAILABLE,
                                "cannot reach " + whom + ": "
                                        + (cause != null ? cause.getMessage() : status.getDescription())));
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The threads are daemons, so nothing has to wait for them.
    public void close() {
        lookups.shutdown();
        rounds.shutdownGracefully(0, 1, TimeUnit.SECONDS);
        streams.shutdownGracefully(100, 1000, TimeUnit.MILLISECONDS);
    }
}
