package dev.ems.protocol.internal.link;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;

/**
 * The reliable channel's share of a datagram. It runs to the end of the body.
 *
 * <pre>
 * varint    the first segment that the sender lacks
 * varint    bit i set: it holds the segment i + 1 after that one
 * to end    varint segment number, block bytes
 * </pre>
 */
public record ReliableSegments(long expected, long heldAfter, List<Segment> segments) {
    /** Acknowledges nothing and carries nothing. */
    public static final ReliableSegments EMPTY = new ReliableSegments(0, 0, List.of());

    /** A piece of the channel's byte stream. */
    public record Segment(long number, byte[] bytes) {}

    void write(WireWriter out) {
        out.varint(expected).varint(heldAfter);
        segments.forEach(segment -> out.varint(segment.number).block(segment.bytes));
    }

    static ReliableSegments read(WireReader in) {
        long expected = in.varint(Long.MAX_VALUE);
        long heldAfter = in.varint();
        List<Segment> segments = new ArrayList<>(0);
        while (in.remaining() > 0) {
            segments.add(new Segment(in.varint(Long.MAX_VALUE), in.block(Limits.DATAGRAM_BYTES)));
        }
        return new ReliableSegments(expected, heldAfter, segments);
    }
}
