package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.List;

/** A constant: by position in the compact form, and by name in the stored one. */
record EnumCodec(List<Enum<?>> constants) implements TypeCodec {

    @Override
    public void write(Object value, WireWriter out, boolean stored) {
        if (stored) {
            out.text(((Enum<?>) value).name());
        } else {
            out.varint(constants.indexOf(value));
        }
    }

    @Override
    public Object read(WireReader in, boolean stored) {
        if (!stored) {
            return constants.get(in.count(constants.size() - 1));
        }
        String name = in.text(Limits.RECORD_BYTES);
        return constants.stream()
                .filter(constant -> constant.name().equals(name))
                .findAny()
                .orElseThrow(() -> RejectedException.malformed("the constant " + name + " is not among " + describe()));
    }

    @Override
    public long storedBytes(Object value) {
        return TypeCodec.textBytes(((Enum<?>) value).name());
    }

    @Override
    public Object zero() {
        return constants.get(0);
    }

    @Override
    public String describe() {
        return constants.stream().map(Enum::name).toList().toString();
    }

    @Override
    public String kind() {
        return "enum";
    }
}
