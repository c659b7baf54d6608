package dev.ems.platform.startup;

import com.google.common.net.HostAndPort;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * How a service meets the others.
 *
 * @param keys the folder that {@code ems keys} wrote
 * @param host the one interface that the private port and Hazelcast bind
 * @param hazelcastMembers where auth and master replicas listen for Hazelcast
 * @param hazelcastDns in their place, a name that resolves to all of them. They then share one Hazelcast port
 * @param trustedProxies the addresses and ranges of the proxies before the service's public port
 * @param proxyHeader how those name a caller
 */
@ConfigurationProperties(prefix = "ems.node", ignoreUnknownFields = false)
public record NodeProperties(
        @DefaultValue("keys") String keys,
        @DefaultValue("127.0.0.1") InetAddress host,
        @DefaultValue("0") int privatePort,
        @DefaultValue("0") int hazelcastPort,
        @DefaultValue({"127.0.0.1:5701", "127.0.0.1:5702"}) List<String> hazelcastMembers,
        @DefaultValue("") String hazelcastDns,
        @DefaultValue List<String> trustedProxies,
        @DefaultValue("none") TrustedProxies.Header proxyHeader) {

    public NodeProperties {
        Require.port("private-port", privatePort);
        Require.that(
                trustedProxies.isEmpty() == (proxyHeader == TrustedProxies.Header.NONE),
                "trusted-proxies and proxy-header go together");
        trustedProxies.forEach(TrustedProxies::range);
        Require.port("hazelcast-port", hazelcastPort);
        Require.that(!host.isAnyLocalAddress(), "host must be one address that the other services can reach");
        Require.that(hazelcastDns.isEmpty() || hazelcastPort != 0, "hazelcast-dns needs hazelcast-port");
        Require.that(!hazelcastMembers.isEmpty(), "hazelcast-members must list at least one host:port");
        hazelcastMembers.forEach(member -> Require.that(
                HostAndPort.fromString(member).hasPort(), "hazelcast-members needs host:port, not '" + member + "'"));
    }

    public TrustedProxies proxies() {
        return new TrustedProxies(trustedProxies, proxyHeader);
    }

    public InetSocketAddress privateAddress() {
        return new InetSocketAddress(host, privatePort);
    }
}
