package dev.ems.protocol.internal.codec;

import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Step;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.spec.RecordList;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A game with its codecs. Immutable, so worlds and threads can share it.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public final class GameRules<A extends Record, I extends Record> {
    private final Game<A, I> game;
    private final GameSpec<A, I> spec;
    private final RecordCodec<A> avatars;
    private final RecordCodec<I> inputs;
    private final RecordTable records;
    private final long fingerprint;
    private final long wholeFingerprint;

    public GameRules(Game<A, I> game) {
        this.game = game;
        this.spec = game.spec();
        @SuppressWarnings("unchecked") // A record class is final, so the idle input's class is I.
        Class<I> inputType = (Class<I>) spec.idle().getClass();
        this.avatars = new RecordCodec<>(spec.avatar(), Limits.RECORD_BYTES);
        this.inputs = new RecordCodec<>(inputType, Limits.INPUT_BYTES);
        RecordList listed = (RecordList) spec.records();
        this.records = new RecordTable(listed.inTagOrder());
        this.fingerprint = fingerprintOf(listed.lastCall().size());
        this.wholeFingerprint = fingerprintOf(listed.size());
    }

    private long fingerprintOf(int recordCount) {
        String layout = avatars.describe() + inputs.describe() + records.describe(recordCount);
        return Hashes.first64(Hashes.sha256(layout.getBytes(StandardCharsets.UTF_8)));
    }

    public Game<A, I> game() {
        return game;
    }

    public GameSpec<A, I> spec() {
        return spec;
    }

    public RecordCodec<A> avatars() {
        return avatars;
    }

    public RecordCodec<I> inputs() {
        return inputs;
    }

    public RecordTable records() {
        return records;
    }

    /**
     * Differs between two builds whose records differ, even if nobody raised the version. As in 0.1.0, it covers only
     * the last call of {@code withRecords}.
     */
    public long fingerprint() {
        return fingerprint;
    }

    /** Covers the earlier calls too. */
    public long wholeFingerprint() {
        return wholeFingerprint;
    }

    /** The input in these bytes, or null if they hold none. A player can sign any bytes. */
    public @Nullable I parseInput(byte[] bytes) {
        try {
            return inputs.decode(bytes);
        } catch (RejectedException notAnInput) {
            return null;
        }
    }

    /** The game's methods for a client. It falls back as the referees do, and leaves the logging of bugs to them. */
    public GameCalls<A, I> calls() {
        return new GameCalls<>(this, true, fault -> {});
    }

    /** The avatar after an input, or after the idle one in place of a refused one. */
    public A advance(A avatar, I input, Step step) {
        return calls().advance(avatar, input, step);
    }

    /** The avatar after a turn's actions, which share its time equally. */
    public A advance(A avatar, List<I> actions, Step step) {
        return calls().advance(avatar, actions, step);
    }
}
