package dev.ems.sim.internal.net;

import com.google.protobuf.MessageLite;
import java.util.ArrayDeque;

/**
 * One direction of a TCP connection, roughly: a lost segment costs a retransmission and holds up those behind it. While
 * the path is blocked everything waits, and if that lasts, the connection breaks and what was waiting is lost.
 */
public final class SimTcpStream {
    /** IP, TCP, TLS, HTTP/2 and gRPC framing around one message. */
    private static final int HEADER_BYTES = 88;

    private static final long RETRANSMIT_US = 200_000;
    private static final long BREAK_US = 10_000_000;
    private static final int MAX_RETRANSMISSIONS = 4;

    private record Segment(long arrivesAtUs, Runnable delivery) {}

    private final SimNetwork network;
    private final EventScheduler scheduler;
    private final SimHost from;
    private final SimHost to;
    private final Runnable onBroken;
    private final ArrayDeque<Segment> segments = new ArrayDeque<>();
    private long lastArrivalAtUs;

    SimTcpStream(SimNetwork network, EventScheduler scheduler, SimHost from, SimHost to, Runnable onBroken) {
        this.network = network;
        this.scheduler = scheduler;
        this.from = from;
        this.to = to;
        this.onBroken = onBroken;
    }

    /** Sends a message whose size counts as traffic. */
    public void send(MessageLite message, Runnable delivery) {
        from.meter.countSent(to.kind(), message.getSerializedSize() + HEADER_BYTES);
        to.meter.countReceived(from.kind(), message.getSerializedSize() + HEADER_BYTES);
        send(delivery);
    }

    /** Runs the delivery in the process that the far host has now, unless that is killed first. */
    public void send(Runnable delivery) {
        long delayUs = network.jitteredUs(from, to);
        for (int i = 0; i < MAX_RETRANSMISSIONS && network.loses(from, to); i++) {
            delayUs += Math.max(RETRANSMIT_US, 2 * network.delayUs(from, to));
        }
        lastArrivalAtUs = Math.max(lastArrivalAtUs, scheduler.nowUs() + delayUs);
        segments.addLast(new Segment(lastArrivalAtUs, to.inProcess(delivery)));
        if (segments.size() == 1) {
            scheduler.at(lastArrivalAtUs, this::pump);
        }
    }

    /** Loses whatever is on its way, as the death of the sender can. */
    public void sever() {
        segments.clear();
    }

    private void pump() {
        if (segments.isEmpty() || segments.getFirst().arrivesAtUs > scheduler.nowUs()) {
            return;
        }
        if (!network.isBlocked(from, to)) {
            Segment arrived = segments.removeFirst();
            if (!segments.isEmpty()) {
                scheduler.at(segments.getFirst().arrivesAtUs, this::pump);
            }
            arrived.delivery.run();
        } else if (scheduler.nowUs() - segments.getFirst().arrivesAtUs > BREAK_US) {
            segments.clear();
            onBroken.run();
        } else {
            scheduler.after(RETRANSMIT_US, this::pump);
        }
    }
}
