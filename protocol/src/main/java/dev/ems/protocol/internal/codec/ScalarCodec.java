package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** Primitives and strings. In the stored form a field may widen, from int to long or from float to double. */
enum ScalarCodec implements TypeCodec {
    BOOLEAN(false, "boolean"),
    BYTE((byte) 0, "integer"),
    SHORT((short) 0, "integer"),
    CHAR('\0', "char"),
    INT(0, "integer"),
    LONG(0L, "integer"),
    FLOAT(0f, "real"),
    DOUBLE(0d, "real"),
    STRING("", "string");

    @SuppressWarnings("ImmutableEnumChecker") // Always a boxed primitive or a string.
    private final Object zero;

    private final String kind;

    ScalarCodec(Object zero, String kind) {
        this.zero = zero;
        this.kind = kind;
    }

    static Optional<ScalarCodec> of(Class<?> type) {
        Class<?> boxed = MethodType.methodType(type).wrap().returnType();
        return Arrays.stream(values())
                .filter(scalar -> scalar.zero.getClass() == boxed)
                .findAny();
    }

    @Override
    public void write(Object value, WireWriter out, boolean stored) {
        switch (this) {
            case BOOLEAN -> out.u8((Boolean) value ? 1 : 0);
            case BYTE, SHORT, INT, LONG -> out.signed(((Number) value).longValue());
            case CHAR -> out.varint((Character) value);
            case FLOAT, DOUBLE -> writeReal(((Number) value).doubleValue(), out, stored);
            case STRING -> out.text((String) value);
        }
    }

    private void writeReal(double value, WireWriter out, boolean stored) {
        requireFinite(value);
        if (this == FLOAT && !stored) {
            out.u32(Float.floatToRawIntBits((float) value));
        } else {
            out.u64(Double.doubleToRawLongBits(value));
        }
    }

    private static void requireFinite(double value) {
        if (!Double.isFinite(value)) {
            throw new IllegalArgumentException(" is " + value);
        }
    }

    @Override
    public long storedBytes(Object value) {
        return switch (this) {
            case BOOLEAN -> 1;
            case BYTE, SHORT, INT, LONG -> {
                long number = ((Number) value).longValue();
                yield TypeCodec.varintBytes((number < 0 ? ~number : number) << 1);
            }
            case CHAR -> TypeCodec.varintBytes((Character) value);
            case FLOAT, DOUBLE -> {
                requireFinite(((Number) value).doubleValue());
                yield Double.BYTES;
            }
            case STRING -> TypeCodec.textBytes((String) value);
        };
    }

    @Override
    public Object read(WireReader in, boolean stored) {
        return switch (this) {
            case BOOLEAN -> in.count(1) == 1;
            case BYTE -> (byte) within(in.signed(), Byte.MAX_VALUE);
            case SHORT -> (short) within(in.signed(), Short.MAX_VALUE);
            case CHAR -> (char) in.count(Character.MAX_VALUE);
            case INT -> (int) within(in.signed(), Integer.MAX_VALUE);
            case LONG -> in.signed();
            case FLOAT ->
                (float) finite(stored ? (float) Double.longBitsToDouble(in.u64()) : Float.intBitsToFloat(in.u32()));
            case DOUBLE -> finite(Double.longBitsToDouble(in.u64()));
            case STRING -> in.text(Limits.RECORD_BYTES);
        };
    }

    private long within(long value, long max) {
        if (value > max || value < -max - 1) {
            throw RejectedException.malformed(value + " does not fit a " + describe());
        }
        return value;
    }

    private static double finite(double value) {
        if (!Double.isFinite(value)) {
            throw RejectedException.malformed("a number that is " + value);
        }
        return value;
    }

    @Override
    public Object blend(Object from, Object to, double part) {
        return isReal() ? moved(from, part * (((Number) to).doubleValue() - ((Number) from).doubleValue())) : to;
    }

    /** Turns an angle the short way round. */
    Object blendAngle(Object from, Object to, double part, double turn) {
        return moved(
                from, part * Math.IEEEremainder(((Number) to).doubleValue() - ((Number) from).doubleValue(), turn));
    }

    boolean isReal() {
        return this == FLOAT || this == DOUBLE;
    }

    private Object moved(Object from, double by) {
        double value = ((Number) from).doubleValue() + by;
        return this == FLOAT ? (Object) (float) value : (Object) value;
    }

    @Override
    public Object zero() {
        return zero;
    }

    @Override
    public String describe() {
        return name().toLowerCase(Locale.ROOT);
    }

    @Override
    public String kind() {
        return kind;
    }
}
