package dev.ems.sim.internal.net;

import java.util.EnumMap;
import java.util.Map;

/** The bytes that one host has sent and received, headers included, by the kind of host at the other end. */
public final class TrafficMeter {
    private final Map<SimHost.Kind, long[]> sentAndReceived = new EnumMap<>(SimHost.Kind.class);

    private long[] with(SimHost.Kind kind) {
        return sentAndReceived.computeIfAbsent(kind, unused -> new long[2]);
    }

    void countSent(SimHost.Kind to, int bytes) {
        with(to)[0] += bytes;
    }

    void countReceived(SimHost.Kind from, int bytes) {
        with(from)[1] += bytes;
    }

    public long sentTo(SimHost.Kind kind) {
        return with(kind)[0];
    }

    public long receivedFrom(SimHost.Kind kind) {
        return with(kind)[1];
    }

    public long sent() {
        return sentAndReceived.values().stream().mapToLong(bytes -> bytes[0]).sum();
    }

    public long received() {
        return sentAndReceived.values().stream().mapToLong(bytes -> bytes[1]).sum();
    }

    public void clear() {
        sentAndReceived.clear();
    }
}
