package dev.ems.referee.players;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.Unsent;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The open control streams, by the connection id that a player's datagrams carry. Any thread may call. */
public final class Connections {
    /** Streams that have not yet shown a ticket. Anyone can open one, so they get little room. */
    static final int WAITING = 512;

    private final Map<Integer, ControlStream> streams = new ConcurrentHashMap<>();
    private final Set<Integer> waiting = ConcurrentHashMap.newKeySet();
    private final SecureRandom random = new SecureRandom();
    private final int limit;
    private final Counters<Drop> drops;
    private final Counters<Unsent> unsent;

    public Connections(int capacity, Counters<Drop> drops, Counters<Unsent> unsent) {
        // Twice the capacity leaves room for the players of a mirror that has failed.
        this.limit = 2 * capacity + WAITING;
        this.drops = drops;
        this.unsent = unsent;
    }

    /** Writes what an engine says. A {@code closed} message ends the stream. */
    public void send(int connection, ControlDown message) {
        ControlStream stream = streams.get(connection);
        if (stream == null) {
            return;
        }
        if (message.hasClosed()) {
            forget(connection);
            stream.end(message.getClosed());
        } else if (!stream.send(message)) {
            unsent.count(Unsent.TUNNELLED_DATAGRAM);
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
    synchronized int open(ControlStream stream) {
        if (waiting.size() >= WAITING || streams.size() >= limit) {
            drops.count(Drop.OVERFLOW);
            return 0;
        }
        int connection;
        do {
            connection = random.nextInt();
        } while (connection == 0 || streams.putIfAbsent(connection, stream) != null);
        waiting.add(connection);
        return connection;
    }

    void admitted(int connection) {
        waiting.remove(connection);
    }

    /** Ends a stream for a reason other than its engine's word, and tells the engine. */
    void close(int connection, @Nullable Refusal reason) {
        ControlStream stream = forget(connection);
        if (stream != null && stream.end(reason)) {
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
    void route(@Nullable InetSocketAddress from, Envelope envelope, byte[] datagram) {
        if (envelope.kind() != Envelope.Kind.MPR) {
            drops.count(Drop.UNKNOWN_KIND);
            return;
        }
        ControlStream stream = streams.get((int) envelope.link());
        HostedWorld world = stream == null ? null : stream.world();
        if (world == null) {
            drops.count(Drop.UNKNOWN_LINK);
        } else {
            world.postFromPlayer((engine, nowUs) -> engine.onDatagram(from, envelope, datagram, nowUs));
        }
    }

    Counters<Drop> drops() {
        return drops;
    }

    Counters<Unsent> unsent() {
        return unsent;
    }

    private @Nullable ControlStream forget(int connection) {
        waiting.remove(connection);
        return streams.remove(connection);
    }
}
