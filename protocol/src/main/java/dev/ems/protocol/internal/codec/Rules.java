package dev.ems.protocol.internal.codec;

import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Step;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.crypto.Hashes;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A game with its codecs. Immutable, so worlds and threads can share it.
 *
 * @param <A> the avatar
 * @param <I> the input
 */
public final class Rules<A extends Record, I extends Record> {
    private final Game<A, I> game;
    private final GameSpec<A, I> spec;
    private final RecordCodec<A> avatars;
    private final RecordCodec<I> inputs;
    private final RecordTable records;
    private final long fingerprint;

    public Rules(Game<A, I> game) {
        this.game = game;
        this.spec = game.spec();
        @SuppressWarnings("unchecked") // A record class is final, so the idle input's class is I.
        Class<I> inputType = (Class<I>) spec.idle().getClass();
        this.avatars = new RecordCodec<>(spec.avatar(), Limits.RECORD_BYTES);
        this.inputs = new RecordCodec<>(inputType, Limits.INPUT_BYTES);
        this.records = new RecordTable(spec.records());
        String layout = avatars.describe() + inputs.describe() + records.describe();
        this.fingerprint = Hashes.first64(Hashes.sha256(layout.getBytes(StandardCharsets.UTF_8)));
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

    /** Differs between two builds whose records differ, even if nobody raised the version. */
    public long fingerprint() {
        return fingerprint;
    }

    /** The input in these bytes, or null if they hold none. A player can sign any bytes. */
    public @Nullable I parseInput(byte[] bytes) {
        try {
            return inputs.decode(bytes);
        } catch (Rejected notAnInput) {
            return null;
        }
    }

    /** The avatar after an input, or null if the game refuses it or throws: one player's input must not end a world. */
    public @Nullable A tryMove(A avatar, I input, Step step) {
        try {
            return game.allows(avatar, input) ? game.move(avatar, input, step) : null;
        } catch (RuntimeException refused) {
            return null;
        }
    }

    /** The avatar after an input, or after the idle one in place of a refused one. */
    public A advance(A avatar, I input, Step step) {
        A moved = tryMove(avatar, input, step);
        return moved != null ? moved : game.move(avatar, spec.idle(), step);
    }

    /** The avatar after a turn's actions, which share its time equally. */
    public A advance(A avatar, List<I> actions, Step step) {
        Step part = new Part(step.seconds() / actions.size(), step.worldSize());
        A moved = avatar;
        for (I action : actions) {
            moved = advance(moved, game.isAlive(moved) ? action : spec.idle(), part);
        }
        return moved;
    }

    private record Part(double seconds, double worldSize) implements Step {}
}
