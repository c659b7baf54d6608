package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;

/**
 * Encodes one record class. Encoding a value that cannot travel throws an {@link IllegalArgumentException} that names
 * the field; decoding bad bytes throws {@link Rejected}.
 *
 * @param <T> the record
 */
public final class RecordCodec<T extends Record> {
    private final Class<T> type;
    private final RecordShape shape;
    private final int maxBytes;

    public RecordCodec(Class<T> type, int maxBytes) {
        this.type = type;
        this.shape = new RecordShape(type, 0);
        this.maxBytes = maxBytes;
    }

    public byte[] encode(Record value) {
        WireWriter out = new WireWriter();
        encode(value, out);
        return out.toBytes();
    }

    /** Appends the compact form, which marks its own end. */
    public void encode(Record value, WireWriter out) {
        int start = out.size();
        write(value, out, false);
        if (out.size() - start > maxBytes) {
            throw tooLarge(value, out.size() - start, maxBytes);
        }
    }

    public T decode(byte[] bytes) {
        if (bytes.length > maxBytes) {
            throw new Rejected(Drop.OVERSIZED, type.getSimpleName() + " of over " + maxBytes + " bytes");
        }
        return read(bytes, false);
    }

    public byte[] store(Record value) {
        WireWriter out = new WireWriter();
        write(value, out, true);
        return out.toBytes();
    }

    public T load(byte[] bytes) {
        return read(bytes, true);
    }

    String describe() {
        return type.getSimpleName() + shape.describe();
    }

    static IllegalArgumentException tooLarge(Record value, int bytes, int maxBytes) {
        return new IllegalArgumentException(
                value.getClass().getSimpleName() + " takes " + bytes + " bytes, and the limit is " + maxBytes);
    }

    private void write(Record value, WireWriter out, boolean stored) {
        try {
            shape.write(type.cast(value), out, stored);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(type.getSimpleName() + e.getMessage(), e);
        }
    }

    private T read(byte[] bytes, boolean stored) {
        WireReader in = new WireReader(bytes);
        T value = type.cast(shape.read(in, stored));
        in.expectEnd();
        return value;
    }
}
