package dev.ems.protocol.internal.codec;

import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Step;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.spec.RecordList;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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
    private final Set<Ability> abilities;

    public GameRules(Game<A, I> game) {
        this.game = game;
        this.spec = game.spec();
        this.abilities = Ability.of(spec);
        @SuppressWarnings("unchecked") // A record class is final, so the idle input's class is I.
        Class<I> inputType = (Class<I>) spec.idle().getClass();
        this.avatars = new RecordCodec<>(spec.avatar(), Limits.RECORD_BYTES);
        this.inputs =
                new RecordCodec<>(inputType, Limits.INPUT_BYTES - (framesInputs() ? InputFrame.OVERHEAD_BYTES : 0));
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

    public boolean has(Ability ability) {
        return abilities.contains(ability);
    }

    /** As a hello names them. */
    public int abilityBits() {
        return abilities.stream().mapToInt(Ability::bit).sum();
    }

    /** Why the game can run only under the open exchange, if that is so. */
    public Optional<String> whyNotWithTurns() {
        return abilities.stream()
                .flatMap(ability -> ability.whyNotWithTurns().stream())
                .findFirst();
    }

    /** Throws a {@link GameFailure} that says why, if the game cannot run under an exchange. */
    public void requireFit(Exchange exchange) {
        whyNotWithTurns().filter(why -> exchange != Exchange.OPEN).ifPresent(why -> {
            throw GameFailure.unfit(ExchangeSchemes.refusal(spec.name(), exchange, why));
        });
    }

    public boolean hasMotion(Record entityState) {
        return spec.motion(entityState.getClass()).isPresent();
    }

    private boolean framesInputs() {
        return has(Ability.REWIND) || has(Ability.IDLE_SILENCE);
    }

    /** The bytes to sign. */
    public byte[] writeFrame(InputFrame frame) {
        return framesInputs() ? frame.encode() : frame.input();
    }

    /** Bytes that are no frame give one with an empty input, which is no input of any game. */
    public InputFrame readFrame(byte[] signed) {
        try {
            return framesInputs() ? InputFrame.decode(signed) : new InputFrame(false, null, signed);
        } catch (RejectedException notAFrame) {
            return new InputFrame(false, null, new byte[0]);
        }
    }

    /** The input in these signed bytes, or null if they hold none. A player can sign any bytes. */
    public @Nullable I parseInput(byte[] bytes) {
        try {
            return inputs.decode(readFrame(bytes).input());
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
