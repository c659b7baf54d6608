package dev.ems.client.internal.net;

import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;

/** Measures the round trip to each of a world's mirrors, by UDP. Everything here runs on the session's thread. */
final class MirrorPinger {
    private static final int PINGS = 3;
    private static final int GAP_MS = 15;
    /** Longer than any path on Earth. A mirror that is slower is left unmeasured. */
    private static final int WAIT_MS = 600;

    private record Ping(String mirror, long sentNs) {}

    final CompletableFuture<Map<String, Integer>> result = new CompletableFuture<>();

    private final Map<Long, Ping> pings = new HashMap<>();
    private final Map<String, Integer> quickestUs = new HashMap<>();
    private int awaited;

    @SuppressWarnings("FutureReturnValueIgnored") // The last timer completes the result whatever the others do.
    MirrorPinger(
            List<MirrorAddress> mirrors,
            ClientTransport transport,
            ScheduledExecutorService thread,
            BiConsumer<InetSocketAddress, byte[]> send,
            RandomGenerator random) {
        if (mirrors.size() < 2) {
            // There is nothing to choose.
            result.complete(Map.of());
            return;
        }
        awaited = PINGS * mirrors.size();
        for (MirrorAddress mirror : mirrors) {
            transport.resolve(mirror.getAddress()).thenAccept(address -> {
                for (long i = 0; i < PINGS; i++) {
                    thread.schedule(
                            () -> {
                                long token = random.nextLong();
                                pings.put(token, new Ping(mirror.getMirror(), System.nanoTime()));
                                send.accept(
                                        address,
                                        DatagramHeader.Kind.PING
                                                .header()
                                                .u64(token)
                                                .toBytes());
                            },
                            i * GAP_MS,
                            TimeUnit.MILLISECONDS);
                }
            });
        }
        thread.schedule(() -> result.complete(Map.copyOf(quickestUs)), WAIT_MS, TimeUnit.MILLISECONDS);
    }

    /** Returns whether the datagram answers one of the pings. */
    boolean take(byte[] datagram) {
        Ping ping;
        try {
            DatagramHeader header = DatagramHeader.read(datagram);
            ping = header.kind() == DatagramHeader.Kind.PONG ? pings.remove(header.link()) : null;
        } catch (RejectedException notAPong) {
            return false;
        }
        if (ping != null) {
            quickestUs.merge(ping.mirror, (int) ((System.nanoTime() - ping.sentNs) / 1000), Math::min);
            if (--awaited == 0) {
                result.complete(Map.copyOf(quickestUs));
            }
        }
        return ping != null;
    }
}
