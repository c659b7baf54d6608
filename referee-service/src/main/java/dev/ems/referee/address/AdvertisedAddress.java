package dev.ems.referee.address;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.startup.PrivateAddresses;
import dev.ems.platform.startup.StartupFailure;

/** The host and port that players are told. */
public record AdvertisedAddress(HostAndPort value) {
    /** Takes a host with or without a port. An IPv6 address may lack its brackets, even before the mirror's own port. */
    public static AdvertisedAddress parse(String text, int ownPort) {
        String address = text.strip();
        String beforePort = address.replaceFirst(":" + ownPort + "$", "");
        try {
            HostAndPort parsed = HostAndPort.fromString(InetAddresses.isInetAddress(beforePort) ? beforePort : address)
                    .withDefaultPort(ownPort);
            if (parsed.getPort() > 0
                    && (InetAddresses.isInetAddress(parsed.getHost())
                            ? !InetAddresses.forString(parsed.getHost()).isAnyLocalAddress()
                            : parsed.getHost().matches("[\\w-][\\w.-]*"))) {
                return new AdvertisedAddress(parsed);
            }
        } catch (IllegalArgumentException e) {
            throw unusable(text);
        }
        throw unusable(text);
    }

    private static StartupFailure unusable(String text) {
        return new StartupFailure("players cannot be sent to " + WorldStore.quoted(text)
                + "; set ems.referee.advertise, or the node's annotation " + KubernetesNode.ANNOTATION
                + ", to a host or a host:port");
    }

    /** Whether it is an address that only a private network routes. Loopback and names are not. */
    public boolean isPrivate() {
        return InetAddresses.isInetAddress(value.getHost())
                && PrivateAddresses.contain(InetAddresses.forString(value.getHost()));
    }

    @Override
    public String toString() {
        return value.toString();
    }
}
