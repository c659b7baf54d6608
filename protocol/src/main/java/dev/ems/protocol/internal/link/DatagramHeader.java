package dev.ems.protocol.internal.link;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.List;

/**
 * The clear header of a datagram. The rest is sealed, with the header as associated data.
 *
 * <pre>
 * u8      protocol version (high 4 bits) and kind (low 4 bits)
 * MPP (1) varint sender, varint generation of the sender's link, varint counter, sealed body
 * MPR (2) u32 connection, varint counter, sealed body
 * MRP (3) varint counter, sealed body
 * PING (4), PONG (5)  u64 token, in clear. A mirror's answer is as long as the question.
 * </pre>
 *
 * @param link the sender of an MPP, the connection of an MPR, or the token of a ping
 * @param length how many bytes the header takes
 */
public record DatagramHeader(Kind kind, long link, long generation, long counter, int length) {
    static final int TAG_BYTES = 16;

    /** The most that a sealed body may hold, whatever the header. */
    public static final int BODY_BYTES = Limits.DATAGRAM_BYTES - TAG_BYTES - 24;

    /** What a datagram is. */
    public enum Kind {
        MPP(1),
        MPR(2),
        MRP(3),
        PING(4),
        PONG(5);

        private static final List<Kind> ALL = List.of(values());
        private final int firstByte;

        Kind(int code) {
            firstByte = Limits.PROTOCOL_VERSION << 4 | code;
        }

        /** A header of this kind, for the caller to continue. */
        public WireWriter header() {
            return new WireWriter().u8(firstByte);
        }
    }

    public static DatagramHeader read(byte[] datagram) {
        if (datagram.length > Limits.DATAGRAM_BYTES) {
            throw new RejectedException(DropReason.OVERSIZED, "over the datagram limit");
        }
        WireReader in = new WireReader(datagram);
        Kind kind = kindOf(in.u8());
        if (kind == Kind.PING || kind == Kind.PONG) {
            long token = in.u64();
            in.expectEnd();
            return new DatagramHeader(kind, token, 0, 0, datagram.length);
        }
        long link = kind == Kind.MPP ? in.id() : kind == Kind.MPR ? in.u32() : 0;
        long generation = kind == Kind.MPP ? in.varint(Long.MAX_VALUE) : 0;
        long counter = in.varint(Long.MAX_VALUE);
        if (in.remaining() <= TAG_BYTES) {
            throw new RejectedException(DropReason.TRUNCATED, "no room for a sealed body");
        }
        return new DatagramHeader(kind, link, generation, counter, in.position());
    }

    private static Kind kindOf(int firstByte) {
        for (Kind kind : Kind.ALL) {
            if (kind.firstByte == firstByte) {
                return kind;
            }
        }
        throw new RejectedException(DropReason.UNKNOWN_KIND, "no such version or kind");
    }
}
