package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Encodes any of a game's listed records, tagged by its place in the list or, when stored, by its simple name. */
public final class RecordTable {
    private final List<Class<? extends Record>> types;
    private final List<RecordCodec<?>> codecs = new ArrayList<>();
    private final Map<String, RecordCodec<?>> byName = new HashMap<>();

    public RecordTable(List<Class<? extends Record>> types) {
        this.types = types;
        for (Class<? extends Record> type : types) {
            RecordCodec<?> codec = new RecordCodec<>(type, Limits.RECORD_BYTES);
            codecs.add(codec);
            if (byName.put(type.getSimpleName(), codec) != null) {
                throw new IllegalArgumentException("two of the game's records are named " + type.getSimpleName());
            }
        }
    }

    public byte[] encode(Record value) {
        return encode(value, Limits.RECORD_BYTES);
    }

    public byte[] encode(Record value, int maxBytes) {
        int tag = tagOf(value);
        byte[] bytes =
                new WireWriter().varint(tag).raw(codecs.get(tag).encode(value)).toBytes();
        if (bytes.length > maxBytes) {
            throw RecordCodec.tooLarge(value, bytes.length, maxBytes);
        }
        return bytes;
    }

    public Record decode(byte[] bytes) {
        WireReader in = new WireReader(bytes);
        return codecs.get(in.count(codecs.size() - 1)).decode(in.raw(in.remaining()));
    }

    public byte[] store(Record value) {
        return new WireWriter()
                .text(value.getClass().getSimpleName())
                .raw(codecs.get(tagOf(value)).store(value))
                .toBytes();
    }

    /** Empty if there are no bytes, or if the game no longer has the record. */
    public Optional<Record> load(byte[] bytes) {
        if (bytes.length == 0) {
            return Optional.empty();
        }
        WireReader in = new WireReader(bytes);
        return Optional.ofNullable(byName.get(in.text(bytes.length))).map(codec -> codec.load(in.raw(in.remaining())));
    }

    String describe() {
        return codecs.stream().map(RecordCodec::describe).collect(Collectors.joining());
    }

    private int tagOf(Record value) {
        int tag = types.indexOf(value.getClass());
        if (tag < 0) {
            throw new IllegalArgumentException(value.getClass().getSimpleName()
                    + " is not one of the game's records; list it in GameSpec.withRecords");
        }
        return tag;
    }
}
