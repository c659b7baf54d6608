package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;

/** How one Java type is written. */
interface Shape {

    /**
     * Writes a value.
     *
     * @param stored whether to use the stored form
     * @throws IllegalArgumentException if the value cannot travel
     */
    void write(Object value, WireWriter out, boolean stored);

    Object read(WireReader in, boolean stored);

    /** The value of a field that stored data lacks. */
    Object zero();

    /** Everything that the compact form depends on. */
    String describe();

    /** What the stored form depends on: the kind of value, without the fields or constants inside. */
    default String kind() {
        return describe();
    }
}
