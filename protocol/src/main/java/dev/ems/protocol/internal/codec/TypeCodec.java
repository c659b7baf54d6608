package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.nio.charset.StandardCharsets;
import java.util.function.Consumer;

/** How one Java type is written. */
interface TypeCodec {

    /**
     * Writes a value.
     *
     * @param stored whether to use the stored form
     * @throws IllegalArgumentException if the value cannot travel
     */
    void write(Object value, WireWriter out, boolean stored);

    Object read(WireReader in, boolean stored);

    /**
     * The length of a value's stored form, which is never below that of its compact form.
     *
     * @throws IllegalArgumentException if the value cannot travel
     */
    long storedBytes(Object value);

    /** Whether a value can hold a list, and so can be changed in place. */
    default boolean isMutable() {
        return false;
    }

    /** An equal value that shares no list with this one. Its lists can be changed, or else they cannot. */
    default Object copy(Object value, boolean mutable) {
        return value;
    }

    /** Reads the stored form, and leaves out the parts that no longer fit. Each of those is described to the listener. */
    default Object salvage(WireReader in, Consumer<String> losses) {
        return read(in, true);
    }

    /** The value to draw between two. Only what can glide does so. */
    default Object blend(Object from, Object to, double part) {
        return to;
    }

    /** The value of a field that stored data lacks. */
    Object zero();

    /** Everything that the compact form depends on. */
    String describe();

    /** What the stored form depends on: the kind of value, without the fields or constants inside. */
    default String kind() {
        return describe();
    }

    static int varintBytes(long value) {
        return (Long.SIZE - Long.numberOfLeadingZeros(value | 1) + 6) / 7;
    }

    static long blockBytes(long length) {
        return varintBytes(length) + length;
    }

    static long textBytes(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > Byte.MAX_VALUE) {
                return blockBytes(text.getBytes(StandardCharsets.UTF_8).length);
            }
        }
        return blockBytes(text.length());
    }
}
