package dev.ems.referee.players;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.UnsentKind;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The control streams that have shown a ticket, by the connection id that a player's datagrams carry. Any thread may call. */
public final class PlayerStreams {
    /** Room for players whose old stream has not closed yet. */
    private static final int SPARE_STREAMS = 512;

    /** One client's share of its world's inbox. It is more than an honest one sends while the world is held up. */
    private static final int QUEUED_DATAGRAMS = 256;

    private final Map<Integer, PlayerStream> streams = new ConcurrentHashMap<>();

    private final SecureRandom random = new SecureRandom();
    private final int limit;
    private final Counters<DropReason> drops;
    private final Counters<UnsentKind> unsent;

    public PlayerStreams(int capacity, Counters<DropReason> drops, Counters<UnsentKind> unsent) {
        // Twice the capacity leaves room for the players of a mirror that has failed.
        this.limit = 2 * capacity + SPARE_STREAMS;
        this.drops = drops;
        this.unsent = unsent;
    }

    /** Writes what an engine says. A {@code closed} message ends the stream. */
    public void send(int connection, ControlDown message) {
        PlayerStream stream = streams.get(connection);
        if (stream == null) {
            return;
        }
        if (message.hasClosed()) {
            streams.remove(connection);
            stream.end(message.getClosed());
        } else if (!stream.send(message)) {
            unsent.count(UnsentKind.TUNNELLED_DATAGRAM);
        }
    }

    /** Sends away whoever is still connected to a world that has stopped. */
    public void evict(HostedWorld world, Refusal reason) {
        streams.forEach((connection, stream) -> {
            if (world.equals(stream.world())) {
                close(connection, reason);
            }
        });
    }

    /** Returns the stream's connection id, or 0 if there is no room for it. */
    synchronized int open(PlayerStream stream) {
        if (streams.size() >= limit) {
            drops.count(DropReason.OVERFLOW);
            return 0;
        }
        int connection;
        do {
            connection = random.nextInt();
        } while (connection == 0 || streams.putIfAbsent(connection, stream) != null);

        return connection;
    }

    List<TicketBody> tickets() {
        return streams.values().stream()
                .map(PlayerStream::ticket)
                .filter(Objects::nonNull)
                .toList();
    }

    /** Ends a stream for a reason other than its engine's word, and tells the engine. */
    void close(int connection, @Nullable Refusal reason) {
        PlayerStream stream = streams.remove(connection);
        if (stream != null) {
            stream.end(reason);
            HostedWorld world = stream.world();
            if (world != null) {
                world.post((engine, nowUs) -> engine.onControlClosed(connection, nowUs));
            }
        }
    }

    /**
     * Hands an MPR to its world, and counts anything else as a drop.
     *
     * @param from null if it came over a control stream
     */
    void route(@Nullable InetSocketAddress from, DatagramHeader header, byte[] datagram) {
        if (header.kind() != DatagramHeader.Kind.MPR) {
            drops.count(DropReason.UNKNOWN_KIND);
            return;
        }
        PlayerStream stream = streams.get((int) header.link());
        HostedWorld world = stream == null ? null : stream.world();
        if (stream == null || world == null) {
            drops.count(DropReason.UNKNOWN_LINK);
            return;
        }
        AtomicInteger queued = stream.queuedDatagrams;
        if (queued.incrementAndGet() > QUEUED_DATAGRAMS) {
            queued.decrementAndGet();
            drops.count(DropReason.RATE);
        } else if (!world.postDatagram((engine, nowUs) -> {
            queued.decrementAndGet();
            engine.onDatagram(from, header, datagram, nowUs);
        })) {
            queued.decrementAndGet();
        }
    }

    Counters<DropReason> drops() {
        return drops;
    }

    Counters<UnsentKind> unsent() {
        return unsent;
    }
}
