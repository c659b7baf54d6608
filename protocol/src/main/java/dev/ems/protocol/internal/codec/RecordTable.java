package dev.ems.protocol.internal.codec;

import dev.ems.game.Entity;
import dev.ems.game.Position;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.EntityState;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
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

    /** An entity whose record is in the form that travels. */
    public Entity<?> decodeEntity(EntityState sent) {
        return new Entity<>(
                sent.getId(),
                new Position(sent.getX(), sent.getY()),
                decode(sent.getState().toByteArray()));
    }

    public byte[] store(Record value) {
        return new WireWriter()
                .text(value.getClass().getSimpleName())
                .raw(codecs.get(tagOf(value)).store(value))
                .toBytes();
    }

    /** Empty if there are no bytes, or if the game no longer has the record. */
    public Optional<Record> load(byte[] bytes) {
        return load(bytes, RecordCodec::load);
    }

    /** As {@link #load}, but leaves out the fields and items that no longer fit, and describes each. */
    public Optional<Record> salvage(byte[] bytes, Consumer<String> losses) {
        return load(bytes, (codec, fields) -> codec.salvage(fields, losses));
    }

    private Optional<Record> load(byte[] bytes, BiFunction<RecordCodec<?>, byte[], Record> read) {
        if (bytes.length == 0) {
            return Optional.empty();
        }
        WireReader in = new WireReader(bytes);
        return Optional.ofNullable(byName.get(in.text(bytes.length)))
                .map(codec -> read.apply(codec, in.raw(in.remaining())));
    }

    /** The name of the record that these bytes were stored from. */
    public static String storedName(byte[] bytes) {
        return new WireReader(bytes).text(bytes.length);
    }

    /** Checks a value from the game as encoding would, and copies it if it holds a list. */
    public RecordCodec.Kept<Record> keep(Record value, int maxStoredBytes) {
        RecordCodec.Kept<? extends Record> kept = codecOf(value).keep(value, maxStoredBytes);
        int bytes = kept.storedBytes() + nameBytes(value);
        if (bytes > Limits.RECORD_BYTES) {
            // The tag counts too.
            encode(value);
        }
        return new RecordCodec.Kept<>(kept.value(), bytes);
    }

    /** The length of what {@link #store} gives. */
    public long storedBytes(Record value) {
        return nameBytes(value) + codecOf(value).storedBytes(value);
    }

    /** Throws an {@link IllegalArgumentException} if the game has not listed the record. */
    public RecordCodec<?> codecOf(Record value) {
        return codecs.get(tagOf(value));
    }

    /** The layout of the first few records. */
    String describe(int count) {
        return codecs.stream().limit(count).map(RecordCodec::describe).collect(Collectors.joining());
    }

    private static int nameBytes(Record value) {
        return (int) TypeCodec.textBytes(value.getClass().getSimpleName());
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
