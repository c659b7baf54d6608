package dev.ems.client.internal.net;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.session.Refusals;
import dev.ems.protocol.internal.RefusedException;
import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.netty.NettyChannelBuilder;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslContext;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/** The threads and the TLS set-up that one client's sessions share. */
final class ClientTransport implements AutoCloseable {

    /** A name or an IPv4 address, or an IPv6 address in brackets, and then a port. */
    private static final Pattern HOST_AND_PORT =
            Pattern.compile("(?:([\\w-][\\w.-]*)|\\[([\\p{XDigit}:.]+(?:%[\\w.-]+)?)]):(\\d{1,5})");

    /** Rounds have a thread to themselves, so that no TLS handshake or name look-up delays an update. */
    final EventLoopGroup rounds = loop("ems-rounds");

    final ExecutorService lookups = Executors.newCachedThreadPool(new DefaultThreadFactory("ems-lookup", true));
    final CallbackExecutor callbacks = new CallbackExecutor();

    private final EventLoopGroup streams = loop("ems-streams");
    private final ServerTrust authTrust;
    private volatile @Nullable MirrorTrust mirrorTrust;

    private record MirrorTrust(String ca, SslContext tls) {}

    ClientTransport(ServerTrust authTrust) {
        this.authTrust = authTrust;
    }

    /** Whether the auth service must say whom to trust for its mirrors. */
    boolean needsMirrorCa() {
        return authTrust.byName();
    }

    void trustMirrorsOf(String ca) {
        MirrorTrust known = mirrorTrust;
        if (known == null || !known.ca.equals(ca)) {
            mirrorTrust = new MirrorTrust(
                    ca,
                    ServerTrust.ofCluster(ca)
                            .contextFor(InetSocketAddress.createUnresolved(ServerTrust.CLUSTER_NAME, 0)));
        }
    }

    ManagedChannel authChannel(InetSocketAddress to) {
        if (authTrust.byName()) {
            return channel(to, authTrust.contextFor(to), authTrust.nameOf(to));
        }
        trustMirrorsOf(authTrust.ca().orElseThrow());
        return mirrorChannel(to);
    }

    ManagedChannel mirrorChannel(InetSocketAddress to) {
        return channel(to, requireNonNull(mirrorTrust).tls, ServerTrust.CLUSTER_NAME);
    }

    private static EventLoopGroup loop(String name) {
        return new MultiThreadIoEventLoopGroup(1, new DefaultThreadFactory(name, true), NioIoHandler.newFactory());
    }

    /** Splits a {@code host:port}, without looking the host up. */
    static InetSocketAddress parse(String address) {
        Matcher parts = HOST_AND_PORT.matcher(address.strip());
        int port = parts.matches() ? Integer.parseInt(parts.group(3)) : 0;
        if (port < 1 || port > 0xFFFF) {
            throw new IllegalArgumentException("'" + address + "' is not a host:port");
        }
        return InetSocketAddress.createUnresolved(parts.group(parts.group(1) != null ? 1 : 2), port);
    }

    boolean isRoundsThread() {
        return rounds.next().inEventLoop();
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
    @SuppressWarnings("deprecation") // The other way to give a channel a resolver is global to the game's process.
    private ManagedChannel channel(InetSocketAddress to, SslContext tls, String name) {
        return NettyChannelBuilder.forTarget("ems:///" + ServerTrust.CLUSTER_NAME)
                .nameResolverFactory(HostResolver.of(to, to.isUnresolved() ? lookups : Runnable::run))
                .eventLoopGroup(streams)
                .channelType(NioSocketChannel.class)
                .sslContext(tls)
                .overrideAuthority(name)
                .proxyDetector(unused -> null)
                .directExecutor()
                .disableRetry()
                .disableServiceConfigLookUp()
                .keepAliveTime(20, TimeUnit.SECONDS)
                .keepAliveTimeout(10, TimeUnit.SECONDS)
                .build();
    }

    private static String certificateFault(Throwable handshake) {
        for (Throwable cause = handshake; cause != null; cause = cause.getCause()) {
            if (cause instanceof CertificateExpiredException || cause instanceof CertificateNotYetValidException) {
                return "has a certificate that is not valid now (" + cause.getMessage()
                        + "); renew it, or correct this device's clock";
            }
            if (String.valueOf(cause.getMessage()).matches("No (subject alternative|name matching).*")) {
                return "has a certificate for another name (" + cause.getMessage() + ")";
            }
        }
        return "has no certificate from this client's certificate authority; is it another cluster's, or one for a name of your own, which needs connectByName or --by-name?";
    }

    /** Any failure of a call, as the SDK reports it. */
    static EmsException explain(Throwable failure, String whom) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof EmsException known) {
                return known;
            }
            if (cause instanceof SSLHandshakeException) {
                return new EmsException(Reason.UNTRUSTED_SERVER, whom + " " + certificateFault(cause));
            }
        }
        Status status = Status.fromThrowable(failure);
        Throwable cause = status.getCause();
        if (status.getCode() == Status.Code.RESOURCE_EXHAUSTED
                && RefusedException.in(failure).isEmpty()
                && String.valueOf(status.getDescription()).contains("exceeds maximum size")) {
            return new EmsException(
                    Reason.INVALID_REQUEST, "a message for " + whom + " is too large: " + status.getDescription());
        }
        return RefusedException.in(failure)
                .map(Refusals::of)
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
        callbacks.close();
        rounds.shutdownGracefully(0, 1, TimeUnit.SECONDS);
        streams.shutdownGracefully(100, 1000, TimeUnit.MILLISECONDS);
    }
}
