package dev.ems.protocol.internal.link;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The receiving half of a reliable channel: puts segments in order and cuts the stream back into messages. */
public final class ReliableReceiver {
    /** Acknowledge by now at the latest, so that a busy sender's window never fills. */
    private static final int UNACKNOWLEDGED_SEGMENTS = ReliableSender.WINDOW / 3;

    private final int maxMessageBytes;
    private final Map<Long, byte[]> early = new HashMap<>();
    private ByteString partial = ByteString.EMPTY;
    private long expected;
    private int unacknowledged;
    private boolean troubled;
    private boolean repeated;

    public ReliableReceiver(int maxMessageBytes) {
        this.maxMessageBytes = maxMessageBytes;
    }

    /** The sender repeats segments unasked, so one that comes twice is no sign of trouble. */
    public void expectRepeats() {
        repeated = true;
    }

    /** The messages that these segments complete. Throws {@link RejectedException} at one over the limit. */
    public List<ByteString> accept(ReliableSegments reliable) {
        if (reliable.segments().isEmpty()) {
            return List.of();
        }
        for (ReliableSegments.Segment segment : reliable.segments()) {
            if (repeated && segment.number() < expected) {
                unacknowledged = Math.max(1, unacknowledged);
                continue;
            }
            unacknowledged++;
            troubled |= segment.number() != expected;
            if (segment.number() >= expected && segment.number() - expected < ReliableSender.WINDOW) {
                early.putIfAbsent(segment.number(), segment.bytes());
            }
            for (byte[] next = early.remove(expected); next != null; next = early.remove(expected)) {
                partial = partial.concat(ByteString.copyFrom(next));
                expected++;
            }
        }
        List<ByteString> messages = new ArrayList<>();
        for (ByteString message = cut(); message != null; message = cut()) {
            messages.add(message);
        }
        return messages;
    }

    /** Whether the sender needs to hear now: it has lost or repeated a segment, or its window is filling. */
    public boolean owesAcknowledgement() {
        return troubled || unacknowledged >= UNACKNOWLEDGED_SEGMENTS;
    }

    public boolean hasUnacknowledged() {
        return unacknowledged > 0;
    }

    /** Wraps outgoing segments with this side's acknowledgements. */
    public ReliableSegments parcel(List<ReliableSegments.Segment> outgoing) {
        long heldAfter = 0;
        for (long number : early.keySet()) {
            heldAfter |= 1L << (number - expected - 1);
        }
        troubled = false;
        unacknowledged = 0;
        return new ReliableSegments(expected, heldAfter, outgoing);
    }

    private @Nullable ByteString cut() {
        WireReader head = new WireReader(
                partial.substring(0, Math.min(partial.size(), 10)).toByteArray());
        int length;
        try {
            length = head.count(maxMessageBytes);
        } catch (RejectedException e) {
            if (e.reason() == DropReason.TRUNCATED) {
                return null;
            }
            partial = ByteString.EMPTY;
            throw new RejectedException(DropReason.OVERSIZED, "a reliable message over " + maxMessageBytes + " bytes");
        }
        int end = head.position() + length;
        if (partial.size() < end) {
            return null;
        }
        ByteString message = partial.substring(head.position(), end);
        partial = partial.substring(end);
        return message;
    }
}
