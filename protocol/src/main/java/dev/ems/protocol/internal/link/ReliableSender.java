package dev.ems.protocol.internal.link;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalLong;

/**
 * The sending half of a reliable, ordered channel inside datagrams. Messages, each after a varint length, form a byte
 * stream that is cut into numbered segments.
 *
 * <p>The control stream would do this too, but at six times the CPU for each message, with an acknowledgement packet
 * for each, and with TCP's slow recovery from a loss.
 */
public final class ReliableSender {
    /** Segments in flight. The acknowledgement's bit field covers them all. */
    static final int WINDOW = 64;

    private static final int SEGMENT_BYTES = 1000;
    private static final int OVERHEAD_BYTES = 20;

    private static final class InFlight {
        final ReliableSegments.Segment segment;
        final long firstSentAtUs;
        long sentAtUs;
        int sends = 1;
        boolean overtaken;

        InFlight(ReliableSegments.Segment segment, long sentAtUs) {
            this.segment = segment;
            this.sentAtUs = sentAtUs;
            this.firstSentAtUs = sentAtUs;
        }
    }

    private final ArrayDeque<ByteBuffer> queued = new ArrayDeque<>(2);
    private final ArrayDeque<InFlight> inFlight = new ArrayDeque<>(2);
    private final long ackDelayUs;
    private long nextNumber;
    private boolean repeating;
    private int backlogBytes;
    private long roundTripUs = 300_000;

    /** For a receiver that may hold an acknowledgement this long when it has seen no gap. */
    public ReliableSender(long ackDelayUs) {
        this.ackDelayUs = ackDelayUs;
    }

    /** Queues a message, or returns false if the backlog is at its limit. */
    public boolean offer(byte[] message) {
        if (backlogBytes + message.length > Limits.RELIABLE_BACKLOG_BYTES) {
            return false;
        }
        byte[] framed = new WireWriter().block(message).toBytes();
        queued.addLast(ByteBuffer.wrap(framed));
        backlogBytes += framed.length;
        return true;
    }

    /** What is queued or unacknowledged. */
    public int backlogBytes() {
        return backlogBytes;
    }

    /** Has each segment ride along once more with the next datagram, for messages that cannot wait for a timeout. */
    public void setRepeating(boolean repeatEachOnce) {
        repeating = repeatEachOnce;
    }

    /** Whether a segment has yet to ride along once more. */
    public boolean owesRepeat() {
        return repeating && !inFlight.isEmpty() && inFlight.getLast().sends == 1;
    }

    public void setRoundTripUs(long estimateUs) {
        roundTripUs = estimateUs;
    }

    /** Takes the other side's acknowledgements. Returns how long the quickest took, if one was never taken for lost. */
    public OptionalLong acknowledge(ReliableSegments reliable, long nowUs) {
        OptionalLong tookUs = OptionalLong.empty();
        if (backlogBytes == 0) {
            return tookUs;
        }
        long highest = reliable.expected() + Long.SIZE - Long.numberOfLeadingZeros(reliable.heldAfter());
        for (Iterator<InFlight> all = inFlight.iterator(); all.hasNext(); ) {
            InFlight sent = all.next();
            long after = sent.segment.number() - reliable.expected();
            if (after < 0 || (after > 0 && after <= Long.SIZE && (reliable.heldAfter() >>> (after - 1) & 1) != 0)) {
                all.remove();
                backlogBytes -= sent.segment.bytes().length;
                tookUs = sent.sends <= (repeating ? 2 : 1) ? OptionalLong.of(nowUs - sent.firstSentAtUs) : tookUs;
            } else if (sent.segment.number() < highest) {
                sent.overtaken = true;
            }
        }
        return tookUs;
    }

    public boolean isDue(long nowUs) {
        if (backlogBytes == 0) {
            return false;
        }
        if (canCut()) {
            return true;
        }
        for (InFlight sent : inFlight) {
            if (timedOut(sent, nowUs)) {
                return true;
            }
        }
        return false;
    }

    /** The segments to send now, lost ones first, within the room that a datagram has left. */
    public List<ReliableSegments.Segment> poll(int roomBytes, long nowUs) {
        if (backlogBytes == 0) {
            return List.of();
        }
        List<ReliableSegments.Segment> segments = new ArrayList<>();
        int room = roomBytes - OVERHEAD_BYTES;
        for (InFlight sent : inFlight) {
            if ((timedOut(sent, nowUs) || (repeating && sent.sends == 1))
                    && sent.segment.bytes().length + OVERHEAD_BYTES <= room) {
                sent.sentAtUs = nowUs;
                sent.sends++;
                segments.add(sent.segment);
                room -= sent.segment.bytes().length + OVERHEAD_BYTES;
            }
        }
        if (canCut() && room > OVERHEAD_BYTES) {
            ReliableSegments.Segment segment =
                    new ReliableSegments.Segment(nextNumber++, cut(Math.min(SEGMENT_BYTES, room - OVERHEAD_BYTES)));
            inFlight.addLast(new InFlight(segment, nowUs));
            segments.add(segment);
        }
        return segments;
    }

    private boolean canCut() {
        return !queued.isEmpty()
                && (inFlight.isEmpty()
                        || nextNumber - inFlight.getFirst().segment.number() < WINDOW);
    }

    private boolean timedOut(InFlight sent, long nowUs) {
        // A segment that is known to be lost is repeated twice in each round trip, so that a bad link catches up.
        long waitUs = sent.overtaken ? roundTripUs / 2 + 20_000 : roundTripUs * 5 / 4 + ackDelayUs + 20_000;
        return nowUs - sent.sentAtUs >= waitUs;
    }

    private byte[] cut(int maxBytes) {
        WireWriter out = new WireWriter();
        while (!queued.isEmpty() && out.size() < maxBytes) {
            ByteBuffer next = queued.getFirst();
            byte[] piece = new byte[Math.min(next.remaining(), maxBytes - out.size())];
            next.get(piece);
            out.raw(piece);
            if (!next.hasRemaining()) {
                queued.removeFirst();
            }
        }
        return out.toBytes();
    }
}
