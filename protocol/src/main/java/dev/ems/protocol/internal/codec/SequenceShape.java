package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A list, or an {@code Optional}, which is written as a list of at most one. */
record SequenceShape(Shape element, boolean optional) implements Shape {

    @Override
    public void write(Object value, WireWriter out, boolean stored) {
        List<?> items = optional ? ((Optional<?>) value).stream().toList() : (List<?>) value;
        out.varint(items.size());
        for (Object item : items) {
            if (item == null) {
                throw new IllegalArgumentException(" holds a null");
            }
            element.write(item, out, stored);
        }
    }

    @Override
    public Object read(WireReader in, boolean stored) {
        // Each element takes a byte at least, so a short input cannot ask for a long list.
        int count = in.count(optional ? 1 : in.remaining());
        List<Object> items = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            items.add(element.read(in, stored));
        }
        return optional ? items.stream().findAny() : List.copyOf(items);
    }

    @Override
    public Object zero() {
        return optional ? Optional.empty() : List.of();
    }

    @Override
    public String describe() {
        return (optional ? "optional " : "list ") + element.describe();
    }

    @Override
    public String kind() {
        return "list " + element.kind();
    }
}
