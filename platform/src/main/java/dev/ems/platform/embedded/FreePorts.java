package dev.ems.platform.embedded;

import dev.ems.platform.startup.StartupFailure;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** Finds loopback ports for servers that must be told their port before they start. */
public final class FreePorts {
    // Below the range that systems hand out by themselves, so that no outgoing connection takes a port meanwhile.
    private static final int FIRST = 15_000;
    private static final int COUNT = 15_000;

    private static final AtomicInteger NEXT =
            new AtomicInteger(ThreadLocalRandom.current().nextInt(COUNT));

    private FreePorts() {}

    /** A port that is free for TCP and UDP, and that no recent call has returned. */
    public static int take() {
        for (int tries = 0; tries < COUNT; tries++) {
            int port = FIRST + Math.floorMod(NEXT.getAndIncrement(), COUNT);
            if (isFree(port)) {
                return port;
            }
        }
        throw new StartupFailure("no port from " + FIRST + " to " + (FIRST + COUNT) + " is free on loopback");
    }

    public static boolean isFree(int port) {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try {
            new ServerSocket(port, 1, loopback).close();
            new DatagramSocket(port, loopback).close();
            return true;
        } catch (IOException taken) {
            return false;
        }
    }
}
