package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Encodes one record class. Encoding a value that cannot travel throws an {@link IllegalArgumentException} that names
 * the field; decoding bad bytes throws {@link RejectedException}.
 *
 * @param <T> the record
 */
public final class RecordCodec<T extends Record> {

    /**
     * A value that can travel and be stored, and that shares no list with the game.
     *
     * @param <T> the record
     */
    public record Kept<T>(T value, int storedBytes) {}

    private final Class<T> type;
    private final FieldsCodec shape;
    private final int maxBytes;

    public RecordCodec(Class<T> type, int maxBytes) {
        this.type = type;
        this.shape = new FieldsCodec(type, 0);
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
            throw new RejectedException(DropReason.OVERSIZED, type.getSimpleName() + " of over " + maxBytes + " bytes");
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

    /** Loads what still fits the record, and describes each part that does not. */
    T salvage(byte[] bytes, Consumer<String> losses) {
        return type.cast(shape.salvage(new WireReader(bytes), losses));
    }

    /** Checks a value from the game as encoding would, and copies it if it holds a list. */
    public Kept<T> keep(Record value, int maxStoredBytes) {
        long bytes = storedBytes(value);
        if (bytes > maxBytes) {
            encode(value);
        }
        if (bytes > maxStoredBytes) {
            throw new IllegalArgumentException(type.getSimpleName() + " takes " + bytes
                    + " bytes when it is stored with the names of its fields, and the limit is " + maxStoredBytes);
        }
        return new Kept<>(type.cast(shape.copy(value, false)), (int) bytes);
    }

    /** The length of what {@link #store} gives, without the cost of writing it. */
    public long storedBytes(Record value) {
        try {
            return shape.storedBytes(type.cast(value));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(type.getSimpleName() + e.getMessage(), e);
        }
    }

    /** Whether the record can hold a list. */
    public boolean isMutable() {
        return shape.isMutable();
    }

    /** An equal record with lists of its own, which can be changed. One without lists is returned as it is. */
    public T mutableCopy(Record value) {
        return type.cast(shape.copy(value, true));
    }

    /** Whether two records have the same fields, whatever a game's own {@code equals} says. */
    public boolean isSame(Record one, Record other) {
        return Arrays.equals(encode(one), encode(other));
    }

    T blend(Record from, Record to, double part) {
        return type.cast(shape.blend(from, to, part));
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
