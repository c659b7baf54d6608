package dev.ems.platform.startup;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.netty.handler.ipfilter.IpFilterRuleType;
import io.netty.handler.ipfilter.IpSubnetFilterRule;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HexFormat;
import java.util.List;

/**
 * Whose word counts on where a caller is. Only one kind of header is ever believed, since a proxy passes the other kind
 * on as the caller wrote it.
 */
public final class TrustedProxies {
    public static final TrustedProxies NONE = new TrustedProxies(List.of(), Header.NONE);

    /** How the proxies name a caller. */
    public enum Header {
        NONE,
        /** Version 1 or 2, ahead of the TLS handshake. */
        PROXY_PROTOCOL,
        X_FORWARDED_FOR
    }

    private final List<IpSubnetFilterRule> ranges;
    private final Header header;

    public TrustedProxies(List<String> ranges, Header header) {
        this.ranges = ranges.stream().map(TrustedProxies::range).toList();
        this.header = header;
    }

    /** Throws an {@link IllegalArgumentException} unless the text is an address, with or without a prefix length. */
    public static IpSubnetFilterRule range(String text) {
        String[] parts = text.strip().split("/", 2);
        try {
            InetAddress address = InetAddresses.forString(parts[0]);
            int prefix = parts.length == 1 ? address.getAddress().length * Byte.SIZE : Integer.parseInt(parts[1]);
            if (prefix > 0) {
                return new IpSubnetFilterRule(address, prefix, IpFilterRuleType.ACCEPT);
            }
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "trusted-proxies needs addresses or ranges such as 10.0.0.0/24, not '" + text + "'", e);
        }
        throw new IllegalArgumentException(
                "trusted-proxies cannot hold '" + text + "', since anybody could then forge an address");
    }

    /** An IPv4 address, or the first half of an IPv6 one, since a subscriber has all of the second. */
    public static String networkOf(InetAddress address) {
        byte[] bytes = address.getAddress();
        return HexFormat.of().formatHex(bytes, 0, Math.min(8, bytes.length));
    }

    public boolean sendsProxyProtocol(InetAddress peer) {
        return header == Header.PROXY_PROTOCOL && trusts(peer);
    }

    /**
     * The caller behind a request. Each proxy appends the address that it was called from, so the list is read from its
     * end, and no further than the first address that is not a trusted proxy's.
     */
    public InetAddress caller(InetAddress peer, Iterable<String> forwardedFor) {
        if (header != Header.X_FORWARDED_FOR) {
            return peer;
        }
        String[] hops = String.join(",", forwardedFor).split(",", -1);
        InetAddress caller = peer;
        for (int i = hops.length - 1; i >= 0 && trusts(caller); i--) {
            try {
                caller = InetAddresses.forString(
                        HostAndPort.fromString(hops[i].strip()).getHost());
            } catch (IllegalArgumentException notAnAddress) {
                break;
            }
        }
        return caller;
    }

    private boolean trusts(InetAddress address) {
        return ranges.stream().anyMatch(range -> range.matches(new InetSocketAddress(address, 0)));
    }
}
