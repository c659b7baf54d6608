package dev.ems.protocol.internal.spec;

import java.util.AbstractList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The records that a game has listed, over one call of {@code withRecords} or several.
 *
 * <p>In 0.1.0 each call replaced the one before, so a client of that release numbers only the last call's records, and
 * has only those in its fingerprint. This list remembers which they are.
 */
public final class RecordList extends AbstractList<Class<? extends Record>> {
    public static final RecordList EMPTY = new RecordList(List.of(), List.of());

    private final List<Class<? extends Record>> all;
    private final List<Class<? extends Record>> lastCall;

    private RecordList(List<Class<? extends Record>> all, List<Class<? extends Record>> lastCall) {
        this.all = all;
        this.lastCall = lastCall;
    }

    /** This list and the records of one more call. A record that is listed again counts once. */
    public RecordList plus(List<Class<? extends Record>> call) {
        return new RecordList(union(all, call), union(call, List.of()));
    }

    public List<Class<? extends Record>> lastCall() {
        return lastCall;
    }

    /** The last call's records keep the tags that they had in 0.1.0, and the others follow. */
    public List<Class<? extends Record>> inTagOrder() {
        return union(lastCall, all);
    }

    @Override
    public Class<? extends Record> get(int index) {
        return all.get(index);
    }

    @Override
    public int size() {
        return all.size();
    }

    private static <T> List<T> union(List<T> first, List<T> second) {
        return Stream.concat(first.stream(), second.stream()).distinct().toList();
    }
}
