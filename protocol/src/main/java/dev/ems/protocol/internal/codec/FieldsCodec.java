package dev.ems.protocol.internal.codec;

import dev.ems.game.Angle;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A record: its fields in order or, in the stored form, each with its name, kind and length. */
final class FieldsCodec implements TypeCodec {
    /** {@code turn} is 0 unless the field is an angle. */
    private record Field(String name, Method accessor, TypeCodec shape, double turn) {}

    private record StoredField(String kind, WireReader value) {}

    private final Class<?> type;
    private final List<Field> fields = new ArrayList<>();
    private final Constructor<?> constructor;
    private final boolean hasLists;
    /** What the stored form takes for the count, the names and the kinds of the fields. */
    private final long labelBytes;

    FieldsCodec(Class<?> type, int depth) {
        this.type = type;
        RecordComponent[] components = type.getRecordComponents();
        for (RecordComponent component : components) {
            component.getAccessor().setAccessible(true);
            String path = type.getSimpleName() + "." + component.getName();
            TypeCodec shape = shapeOf(component.getGenericType(), path, depth + 1);
            Angle angle = component.getAnnotation(Angle.class);
            if (angle != null && !(shape instanceof ScalarCodec scalar && scalar.isReal() && angle.value() > 0)) {
                throw new IllegalArgumentException(
                        path + " has @Angle, which needs a float or a double, and a turn above 0");
            }
            fields.add(
                    new Field(component.getName(), component.getAccessor(), shape, angle == null ? 0 : angle.value()));
        }
        try {
            constructor = type.getDeclaredConstructor(
                    Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException("every record has a canonical constructor", e);
        }
        constructor.setAccessible(true);
        hasLists = fields.stream().anyMatch(field -> field.shape.isMutable());
        labelBytes = TypeCodec.varintBytes(fields.size())
                + fields.stream()
                        .mapToLong(field -> TypeCodec.textBytes(field.name) + TypeCodec.textBytes(field.shape.kind()))
                        .sum();
    }

    private static TypeCodec shapeOf(Type type, String path, int depth) {
        if (depth > Limits.RECORD_DEPTH) {
            throw new IllegalArgumentException(
                    path + " nests over " + Limits.RECORD_DEPTH + " deep; a record cannot contain its own type");
        }
        if (type instanceof ParameterizedType generic
                && (generic.getRawType() == List.class || generic.getRawType() == Optional.class)) {
            return new SequenceCodec(
                    shapeOf(generic.getActualTypeArguments()[0], path, depth + 1),
                    generic.getRawType() == Optional.class);
        }
        if (type instanceof Class<?> plain) {
            if (plain.isRecord()) {
                return new FieldsCodec(plain, depth);
            }
            if (plain.isEnum()) {
                return new EnumCodec(List.of((Enum<?>[]) plain.getEnumConstants()));
            }
            Optional<ScalarCodec> scalar = ScalarCodec.of(plain);
            if (scalar.isPresent()) {
                return scalar.get();
            }
        }
        throw new IllegalArgumentException(
                path + " is a " + type.getTypeName() + "; use primitives, strings, enums, records, List or Optional");
    }

    @Override
    public void write(Object value, WireWriter out, boolean stored) {
        if (stored || fields.isEmpty()) {
            out.varint(fields.size());
        }
        for (Field field : fields) {
            try {
                Object item = get(field, value);
                if (stored) {
                    WireWriter inner = new WireWriter();
                    field.shape.write(item, inner, true);
                    out.text(field.name).text(field.shape.kind()).block(inner.toBytes());
                } else {
                    field.shape.write(item, out, false);
                }
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException("." + field.name + e.getMessage(), e);
            }
        }
    }

    @Override
    public long storedBytes(Object value) {
        long bytes = labelBytes;
        for (Field field : fields) {
            try {
                bytes += TypeCodec.blockBytes(field.shape.storedBytes(get(field, value)));
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException("." + field.name + e.getMessage(), e);
            }
        }
        return bytes;
    }

    @Override
    public boolean isMutable() {
        return hasLists;
    }

    @Override
    public Object copy(Object value, boolean mutable) {
        if (!hasLists) {
            return value;
        }
        Object[] values = new Object[fields.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = fields.get(i).shape.copy(get(fields.get(i), value), mutable);
        }
        return create(values);
    }

    @Override
    public Object blend(Object from, Object to, double part) {
        Object[] values = new Object[fields.size()];
        for (int i = 0; i < values.length; i++) {
            Field field = fields.get(i);
            values[i] = field.turn > 0
                    ? ((ScalarCodec) field.shape).blendAngle(get(field, from), get(field, to), part, field.turn)
                    : field.shape.blend(get(field, from), get(field, to), part);
        }
        return create(values);
    }

    private static Object get(Field field, Object record) {
        try {
            Object item = field.accessor.invoke(record);
            if (item == null) {
                throw new IllegalArgumentException(" is null; use Optional");
            }
            return item;
        } catch (ReflectiveOperationException e) {
            passOnIfOfTheMachine(e);
            throw new IllegalArgumentException(" cannot be read", e);
        }
    }

    @Override
    public Object read(WireReader in, boolean stored) {
        if (stored || fields.isEmpty()) {
            return readStored(in, stored ? in.count(in.remaining()) : in.count(0), null);
        }
        Object[] values = new Object[fields.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = fields.get(i).shape.read(in, false);
        }
        return create(values);
    }

    @Override
    public Object salvage(WireReader in, Consumer<String> losses) {
        return readStored(in, in.count(in.remaining()), losses);
    }

    /** Takes all of the record's bytes before it judges any, so that a list can go on after an item that is refused. */
    private Object readStored(WireReader in, int count, @Nullable Consumer<String> losses) {
        Map<String, StoredField> found = new HashMap<>();
        for (int i = 0; i < count; i++) {
            found.put(
                    in.text(in.remaining()),
                    new StoredField(in.text(in.remaining()), new WireReader(in.block(in.remaining()))));
        }
        Object[] values = new Object[fields.size()];
        for (int i = 0; i < values.length; i++) {
            Field field = fields.get(i);
            StoredField stored = found.get(field.name);
            values[i] = stored == null ? field.shape.zero() : readField(field, stored, losses);
        }
        return create(values);
    }

    private Object readField(Field field, StoredField stored, @Nullable Consumer<String> losses) {
        try {
            if (!field.shape.kind().equals(stored.kind)) {
                throw RejectedException.malformed(pathOf(field) + " was stored as " + stored.kind + " and is now "
                        + field.shape.kind() + "; give the new field another name");
            }
            return losses == null
                    ? field.shape.read(stored.value, true)
                    : field.shape.salvage(stored.value, loss -> losses.accept(pathOf(field) + " " + loss));
        } catch (RejectedException unfit) {
            if (losses == null) {
                throw unfit;
            }
            losses.accept(pathOf(field) + " starts again from zero: " + unfit.getMessage());
            return field.shape.zero();
        }
    }

    private String pathOf(Field field) {
        return type.getSimpleName() + "." + field.name;
    }

    /** Such an error says nothing about the record, and another mirror need not meet it. */
    private static void passOnIfOfTheMachine(ReflectiveOperationException wrapper) {
        if (wrapper.getCause() instanceof OutOfMemoryError || wrapper.getCause() instanceof InternalError) {
            throw (Error) wrapper.getCause();
        }
    }

    private Object create(Object[] values) {
        try {
            return constructor.newInstance(values);
        } catch (InvocationTargetException e) {
            passOnIfOfTheMachine(e);
            throw RejectedException.malformed(type.getSimpleName() + " refused its values: " + e.getCause());
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("cannot make a " + type.getName(), e);
        }
    }

    @Override
    public Object zero() {
        return create(fields.stream().map(field -> field.shape.zero()).toArray());
    }

    @Override
    public String describe() {
        return fields.stream()
                .map(field -> field.name + ":" + field.shape.describe())
                .collect(Collectors.joining(",", "{", "}"));
    }

    @Override
    public String kind() {
        return "record";
    }
}
