package dev.ems.platform.rpc;

import com.google.common.net.HostAndPort;
import dev.ems.platform.startup.StartupFailure;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;

/** One open gRPC port. Each service has a public and a private one, which Spring Boot's starter cannot give. */
public final class GrpcPort implements AutoCloseable {
    /** Long enough for last messages to leave. Streams between services never end by themselves. */
    private static final long GRACE_MS = 200;

    private final Server server;
    private final InetAddress host;

    GrpcPort(NettyServerBuilder builder, InetSocketAddress address, String setting) {
        this.host = address.getAddress();
        try {
            this.server = builder.build().start();
        } catch (IOException e) {
            throw StartupFailure.cannotListen(address, setting, e);
        }
    }

    public int port() {
        return server.getPort();
    }

    /** The bound host:port. */
    public String address() {
        return HostAndPort.fromParts(host.getHostAddress(), port()).toString();
    }

    @Override
    public void close() {
        try {
            if (!server.shutdown().awaitTermination(GRACE_MS, TimeUnit.MILLISECONDS)) {
                server.shutdownNow().awaitTermination(1, TimeUnit.SECONDS);
            }
        } catch (InterruptedException e) {
            server.shutdownNow();
            Thread.currentThread().interrupt();
        }
    }
}
