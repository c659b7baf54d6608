package dev.ems.platform.rpc;

import com.google.common.net.HostAndPort;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.RenewedCertificate;
import io.grpc.BindableService;
import io.grpc.Codec;
import io.grpc.DecompressorRegistry;
import io.grpc.ManagedChannel;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;

/** One service's network threads and TLS contexts, from which its listeners and channels are made. */
public final class ServiceTransport implements AutoCloseable {
    /** Only a backstop. A port's own limits refuse a message sooner, and say why. */
    private static final int PUBLIC_MESSAGE_BYTES = 1024 * 1024;

    /** What a caller can have waiting unread on one connection. */
    private static final int PUBLIC_WINDOW_BYTES = 64 * 1024;
    /** A handover carries a whole world. */
    private static final int PRIVATE_MESSAGE_BYTES = 64 * 1024 * 1024;

    private static final int CALLS_PER_CONNECTION = 1024;
    private static final int THREADS = 2;
    private static final int PING_S = 10;
    /** Clients ping by themselves, and a referee learns from the missing updates that one has gone. */
    private static final int PLAYER_PING_S = 60;

    private static final int CONNECT_TIMEOUT_MS = 2000;

    private final RenewedCertificate certificate;
    private final SslContext privateServer;
    private final SslContext client;
    private final EventLoopGroup threads;

    /** Apart, so that no crowd at a public port delays what the services say to each other. */
    private final EventLoopGroup publicThreads;

    public ServiceTransport(ClusterKeys keys) {
        certificate = keys.certificate();
        CertificateChooser own = new CertificateChooser(certificate, certificate);
        privateServer = build(
                SslContextBuilder.forServer(own).trustManager(keys.trust()).clientAuth(ClientAuth.REQUIRE));
        client = build(SslContextBuilder.forClient().keyManager(own).trustManager(keys.trust()));
        threads = new MultiThreadIoEventLoopGroup(
                THREADS, new DefaultThreadFactory("ems-network", true), NioIoHandler.newFactory());
        publicThreads = new MultiThreadIoEventLoopGroup(
                THREADS, new DefaultThreadFactory("ems-public", true), NioIoHandler.newFactory());
    }

    /**
     * Listens for players.
     *
     * @param setting what chooses the port, for the message if it is taken
     */
    public GrpcPort listenPublicly(
            InetSocketAddress address, String setting, BindableService service, PortPolicy policy) {
        return listenPublicly(address, setting, service, policy, certificate);
    }

    /** Callers that ask for a name of the studio's own get that certificate. */
    public GrpcPort listenPublicly(
            InetSocketAddress address,
            String setting,
            BindableService service,
            PortPolicy policy,
            RenewedCertificate named) {
        SslContext publicServer = build(SslContextBuilder.forServer(new CertificateChooser(certificate, named)));
        PublicConnections connections = new PublicConnections(policy);
        PublicCalls calls = new PublicCalls(this, connections, policy);
        return new GrpcPort(
                server(address, publicServer, publicThreads)
                        .channelFactory(connections::newServerChannel)
                        .maxInboundMessageSize(PUBLIC_MESSAGE_BYTES)
                        .maxConcurrentCallsPerConnection(policy.callsPerConnection())
                        .flowControlWindow(PUBLIC_WINDOW_BYTES)
                        .decompressorRegistry(
                                DecompressorRegistry.emptyInstance().with(Codec.Identity.NONE, false))
                        .keepAliveTime(PLAYER_PING_S, TimeUnit.SECONDS)
                        .addStreamTracerFactory(calls)
                        .addService(calls.guard(service.bindService())),
                address,
                setting);
    }

    /** Listens for callers that hold a certificate from the cluster's CA. */
    public GrpcPort listenPrivately(InetSocketAddress address, BindableService service, BindableService... more) {
        NettyServerBuilder server = server(address, privateServer, threads)
                .channelType(NioServerSocketChannel.class)
                .maxInboundMessageSize(PRIVATE_MESSAGE_BYTES)
                .maxConcurrentCallsPerConnection(CALLS_PER_CONNECTION)
                .addService(service);
        Stream.of(more).forEach(server::addService);
        return new GrpcPort(server, address, "ems.node.private-port");
    }

    /** A channel to another service's host:port. It connects on first use. */
    public ManagedChannel channel(String address) {
        HostAndPort target = HostAndPort.fromString(address);
        return NettyChannelBuilder.forAddress(target.getHost(), target.getPort())
                .eventLoopGroup(threads)
                .channelType(NioSocketChannel.class)
                .withOption(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MS)
                .directExecutor()
                .proxyDetector(direct -> null)
                .sslContext(client)
                .overrideAuthority(ClusterKeys.AUTHORITY)
                .disableRetry()
                .maxInboundMessageSize(PRIVATE_MESSAGE_BYTES)
                .keepAliveTime(PING_S, TimeUnit.SECONDS)
                .keepAliveTimeout(PING_S, TimeUnit.SECONDS)
                .build();
    }

    /** Runs a task that does not block on a network thread, unless the transport closes. Returns what cancels it. */
    public Runnable after(Duration delay, Runnable task) {
        try {
            Future<?> scheduled = threads.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
            return () -> scheduled.cancel(false);
        } catch (RejectedExecutionException closed) {
            return () -> {};
        }
    }

    @Override
    public void close() {
        publicThreads.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
        threads.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
    }

    private static NettyServerBuilder server(InetSocketAddress address, SslContext tls, EventLoopGroup group) {
        return NettyServerBuilder.forAddress(address)
                .bossEventLoopGroup(group)
                .workerEventLoopGroup(group)
                .withOption(ChannelOption.SO_BACKLOG, 1024)
                .directExecutor()
                .sslContext(tls)
                .permitKeepAliveTime(PING_S / 2, TimeUnit.SECONDS)
                .permitKeepAliveWithoutCalls(true)
                .keepAliveTime(PING_S, TimeUnit.SECONDS)
                .keepAliveTimeout(PING_S, TimeUnit.SECONDS)
                .maxConnectionIdle(5, TimeUnit.MINUTES);
    }

    private static SslContext build(SslContextBuilder tls) {
        try {
            return GrpcSslContexts.configure(tls).build();
        } catch (SSLException e) {
            throw new IllegalStateException("every JDK has TLS", e);
        }
    }
}
