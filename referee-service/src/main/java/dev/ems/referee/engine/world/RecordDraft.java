package dev.ems.referee.engine.world;

import dev.ems.protocol.internal.codec.RecordCodec;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One record of the state while {@code resolve} runs. The game can replace it, or change one of its lists in place.
 * Neither touches the state's own record, which checkpoints and trailing states share.
 */
final class RecordDraft {
    private final @Nullable Record original;
    private final @Nullable Function<Record, RecordCodec<?>> codecs;
    private @Nullable Record current;
    private boolean replaced;
    /** Whether the game holds a list of the current record. */
    private boolean shared;

    /**
     * Starts from the state's record.
     *
     * @param codecs null to hand out the state's record itself, as 0.1.0 did
     */
    RecordDraft(@Nullable Record original, @Nullable Function<Record, RecordCodec<?>> codecs) {
        this.original = original;
        this.current = original;
        this.codecs = codecs;
    }

    @Nullable
    Record get() {
        if (!shared && codecs != null && current != null && isMutable(current)) {
            current = codecs.apply(current).mutableCopy(current);
            shared = true;
        }
        return current;
    }

    /** Returns false if the record is known to be the same as before. */
    boolean set(@Nullable Record value) {
        boolean mutable = value != null && isMutable(value);
        if (!mutable && Objects.equals(value, current)) {
            return false;
        }
        current = value;
        shared = mutable;
        replaced = !mutable;
        return true;
    }

    /** Throws an {@link IllegalArgumentException} if a record with lists can no longer be encoded. */
    boolean hasChanged() {
        if (!shared || codecs == null || current == null) {
            return replaced;
        }
        return original == null
                || original.getClass() != current.getClass()
                || !codecs.apply(current).isSame(original, current);
    }

    private boolean isMutable(Record value) {
        return codecs != null && codecs.apply(value).isMutable();
    }
}
