package dev.ems.platform.startup;

import java.net.InetAddress;

/** The addresses that the internet does not route, loopback apart. */
public final class PrivateAddresses {
    private PrivateAddresses() {}

    public static boolean contain(InetAddress address) {
        byte[] bytes = address.getAddress();
        boolean carrierNat = bytes.length == 4 && bytes[0] == 100 && (bytes[1] & 0xC0) == 64;
        boolean uniqueLocal = bytes.length == 16 && (bytes[0] & 0xFE) == 0xFC;
        return address.isSiteLocalAddress() || address.isLinkLocalAddress() || carrierNat || uniqueLocal;
    }
}
