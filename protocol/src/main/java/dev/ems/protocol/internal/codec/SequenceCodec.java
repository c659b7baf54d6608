package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A list, or an {@code Optional}, which is written as a list of at most one. */
record SequenceCodec(TypeCodec element, boolean optional) implements TypeCodec {

    @Override
    public void write(Object value, WireWriter out, boolean stored) {
        List<?> items = itemsOf(value);
        out.varint(items.size());
        for (Object item : items) {
            element.write(present(item), out, stored);
        }
    }

    @Override
    public long storedBytes(Object value) {
        List<?> items = itemsOf(value);
        long bytes = TypeCodec.varintBytes(items.size());
        for (Object item : items) {
            bytes += element.storedBytes(present(item));
        }
        return bytes;
    }

    @Override
    public boolean isMutable() {
        return !optional || element.isMutable();
    }

    @Override
    public Object copy(Object value, boolean mutable) {
        List<Object> items = new ArrayList<>();
        for (Object item : itemsOf(value)) {
            items.add(element.copy(item, mutable));
        }
        return mutable && !optional ? items : valueOf(items);
    }

    @Override
    public Object read(WireReader in, boolean stored) {
        int count = count(in);
        List<Object> items = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            items.add(element.read(in, stored));
        }
        return valueOf(items);
    }

    /** An item that does not fit goes as a whole, since a zero in one of its fields would make it another item. */
    @Override
    public Object salvage(WireReader in, Consumer<String> losses) {
        int count = count(in);
        List<Object> items = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            try {
                items.add(element instanceof SequenceCodec ? element.salvage(in, losses) : element.read(in, true));
            } catch (RejectedException unfit) {
                losses.accept("has lost an item: " + unfit.getMessage());
            }
        }
        return valueOf(items);
    }

    /** Each element takes a byte at least, so a short input cannot ask for a long list. */
    private int count(WireReader in) {
        return in.count(optional ? 1 : in.remaining());
    }

    private List<?> itemsOf(Object value) {
        return optional ? ((Optional<?>) value).stream().toList() : (List<?>) value;
    }

    private Object valueOf(List<Object> items) {
        return optional ? items.stream().findAny() : List.copyOf(items);
    }

    private static Object present(@Nullable Object item) {
        if (item == null) {
            throw new IllegalArgumentException(" holds a null");
        }
        return item;
    }

    /** The items of two lists need not be the same things, so only an {@code Optional} glides. */
    @Override
    public Object blend(Object from, Object to, double part) {
        return optional && !itemsOf(from).isEmpty() && !itemsOf(to).isEmpty()
                ? Optional.of(element.blend(itemsOf(from).get(0), itemsOf(to).get(0), part))
                : to;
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
