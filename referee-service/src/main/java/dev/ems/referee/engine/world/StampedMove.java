package dev.ems.referee.engine.world;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.ViewLag;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.List;
import java.util.function.Consumer;

/**
 * An update as its mirror passes it on, the paper's U' and S. Its batch's round is the stamp.
 *
 * <pre>
 * varint  player
 * u8      flags: 1 late, 2 secret input, 4 lag limit, and the {@link Hold}'s place times 8
 * block   input
 * secret  block
 * limit   varint
 * </pre>
 *
 * @param late the player signed it for an earlier round, so peers have run it at another place
 * @param lagLimitMs in a game that rewinds, the longest drawing delay that its mirror's measurements explain; otherwise 0
 */
public record StampedMove(int player, boolean late, byte[] input, byte[] secretInput, int lagLimitMs, Hold hold) {
    public static final byte[] NO_SECRET = {};
    private static final List<Hold> HOLDS = List.of(Hold.values());

    /** What a move has to do with an input that stands while its player is silent. New ones go at the end. */
    public enum Hold {
        NONE,
        /** The held input goes on, which every client knows. */
        CONTINUED,
        /** A hold begins or ends here, so every client is told. */
        CHANGED,
        /** The player had signed other moves for rounds that were run with the held input. */
        BROKEN
    }

    public StampedMove(int player, boolean late, byte[] input, byte[] secretInput) {
        this(player, late, input, secretInput, 0, Hold.NONE);
    }

    public StampedMove withHold(Hold other) {
        return new StampedMove(player, late, input, secretInput, lagLimitMs, other);
    }

    public StampedMove withLagLimitMs(int limitMs) {
        return new StampedMove(player, late, input, secretInput, limitMs, hold);
    }

    /** Whether the player's neighbours may have run something else, or need to hear of a hold. */
    boolean needsCorrection() {
        return late || hold == Hold.CHANGED || hold == Hold.BROKEN;
    }

    @SuppressWarnings("EnumOrdinal") // The order is part of the format.
    public void write(WireWriter out) {
        out.varint(player)
                .u8((late ? 1 : 0) | (secretInput.length > 0 ? 2 : 0) | (lagLimitMs > 0 ? 4 : 0) | hold.ordinal() << 3)
                .block(input);
        if (secretInput.length > 0) {
            out.block(secretInput);
        }
        if (lagLimitMs > 0) {
            out.varint(lagLimitMs);
        }
    }

    public static void forEach(Batch batch, Consumer<StampedMove> action) {
        WireReader in = new WireReader(batch.getMoves().toByteArray());
        while (in.remaining() > 0) {
            int player = in.id();
            int flags = in.u8();
            byte[] input = in.block(Limits.INPUT_BYTES);
            action.accept(new StampedMove(
                    player,
                    (flags & 1) != 0,
                    input,
                    (flags & 2) != 0 ? in.block(Limits.SECRET_INPUT_BYTES) : NO_SECRET,
                    (flags & 4) != 0 ? in.count(ViewLag.MAX_MS) : 0,
                    HOLDS.get(flags >> 3 & 3)));
        }
    }
}
