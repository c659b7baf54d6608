package dev.ems.client.internal.net;

import io.grpc.netty.GrpcSslContexts;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.ByteArrayInputStream;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLException;

/**
 * How a client knows its auth service.
 *
 * @param byName whether the certificate must hold the host name that is dialled, and not the cluster's fixed one
 * @param ca the authorities as PEM text; empty for those of the JVM
 */
public record ServerTrust(boolean byName, Optional<String> ca) {
    /** Every service certificate holds this name, so that a mirror can be reached by its bare address. */
    static final String CLUSTER_NAME = "ems";

    public static ServerTrust ofCluster(String ca) {
        return new ServerTrust(false, Optional.of(ca));
    }

    public String nameOf(InetSocketAddress server) {
        return byName ? server.getHostString() : CLUSTER_NAME;
    }

    /** Throws an {@link IllegalArgumentException} if the authorities or the name will not do. */
    public SslContext contextFor(InetSocketAddress server) {
        SslContextBuilder tls = GrpcSslContexts.forClient();
        if (byName) {
            tls.serverName(hostName(server.getHostString()));
        }
        try {
            ca.ifPresent(pem -> tls.trustManager(new ByteArrayInputStream(pem.getBytes(StandardCharsets.UTF_8))));
            return tls.build();
        } catch (SSLException | IllegalArgumentException e) {
            throw new IllegalArgumentException("the cluster's certificate authority is not a PEM certificate", e);
        }
    }

    private static SNIHostName hostName(String host) {
        if (host.matches("[\\d.]+|.*[:_].*")) {
            throw new IllegalArgumentException(
                    "'" + host
                            + "' is no name that a certificate can hold; give the auth service's DNS name, or connect with the cluster's ca.pem");
        }
        return new SNIHostName(host.replaceFirst("\\.$", ""));
    }
}
