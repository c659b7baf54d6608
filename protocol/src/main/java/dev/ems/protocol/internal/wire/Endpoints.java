package dev.ems.protocol.internal.wire;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.Endpoint;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Optional;

/** Converts between socket addresses and their wire form, without any name look-up. */
public final class Endpoints {
    private Endpoints() {}

    public static Endpoint of(InetSocketAddress address) {
        return Endpoint.newBuilder()
                .setIp(ByteString.copyFrom(address.getAddress().getAddress()))
                .setPort(address.getPort())
                .build();
    }

    /** Empty unless the endpoint is one host's address with a real port. */
    public static Optional<InetSocketAddress> toAddress(Endpoint endpoint) {
        if (endpoint.getPort() < 1 || endpoint.getPort() > 0xFFFF) {
            return Optional.empty();
        }
        try {
            InetAddress ip = InetAddress.getByAddress(endpoint.getIp().toByteArray());
            return ip.isMulticastAddress() || ip.isAnyLocalAddress()
                    ? Optional.empty()
                    : Optional.of(new InetSocketAddress(ip, endpoint.getPort()));
        } catch (UnknownHostException wrongLength) {
            return Optional.empty();
        }
    }

    /** Whether the endpoint is one host's address with a real port. */
    public static boolean isHost(Endpoint endpoint) {
        ByteString ip = endpoint.getIp();
        if (endpoint.getPort() < 1 || endpoint.getPort() > 0xFFFF || (ip.size() != 4 && ip.size() != 16)) {
            return false;
        }
        boolean multicast = ip.size() == 4 ? (ip.byteAt(0) & 0xF0) == 0xE0 : ip.byteAt(0) == (byte) 0xFF;
        return !multicast && !ip.equals(ByteString.copyFrom(new byte[ip.size()]));
    }
}
