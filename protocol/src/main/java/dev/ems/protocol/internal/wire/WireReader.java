package dev.ems.protocol.internal.wire;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Reads untrusted bytes. It never allocates more than the input holds. */
public final class WireReader {
    private final byte[] bytes;
    private int position;

    public WireReader(byte[] bytes) {
        this.bytes = bytes;
    }

    public int u8() {
        require(1);
        return bytes[position++] & 0xFF;
    }

    public int u32() {
        return u8() << 24 | u8() << 16 | u8() << 8 | u8();
    }

    public long u64() {
        require(Long.BYTES);
        position += Long.BYTES;
        return (long) WireWriter.LONGS.get(bytes, position - Long.BYTES);
    }

    public long varint() {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int next = u8();
            if (shift == Long.SIZE - 1 && next > 1) {
                break;
            }
            value |= (long) (next & 0x7F) << shift;
            if (next < 0x80) {
                return value;
            }
        }
        throw RejectedException.malformed("a varint of over 64 bits");
    }

    public long varint(long max) {
        long value = varint();
        if (value < 0 || value > max) {
            throw RejectedException.malformed(Long.toUnsignedString(value) + " where at most " + max + " may stand");
        }
        return value;
    }

    public int count(int max) {
        return (int) varint(max);
    }

    /** A player's id. */
    public int id() {
        return count(Integer.MAX_VALUE);
    }

    public long round() {
        return varint(Limits.MAX_ROUND);
    }

    public long signed() {
        long value = varint();
        return (value >>> 1) ^ -(value & 1);
    }

    public byte[] raw(int length) {
        require(length);
        position += length;
        return Arrays.copyOfRange(bytes, position - length, position);
    }

    public byte[] block(int maxLength) {
        return raw(count(maxLength));
    }

    /** Strict UTF-8: a replacement character takes three bytes, so repaired text could outgrow its limit. */
    public String text(int maxLength) {
        try {
            return StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(block(maxLength)))
                    .toString();
        } catch (CharacterCodingException e) {
            throw RejectedException.malformed("text that is not UTF-8");
        }
    }

    public int position() {
        return position;
    }

    public int remaining() {
        return bytes.length - position;
    }

    public void expectEnd() {
        if (remaining() > 0) {
            throw RejectedException.malformed(remaining() + " bytes too many");
        }
    }

    private void require(int length) {
        if (length > remaining()) {
            throw new RejectedException(DropReason.TRUNCATED, "the input ends early");
        }
    }
}
