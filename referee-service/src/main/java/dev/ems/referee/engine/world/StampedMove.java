package dev.ems.referee.engine.world;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.function.Consumer;

/**
 * An update as its mirror passes it on, the paper's U' and S. Its batch's round is the stamp.
 *
 * <pre>
 * varint  player
 * u8      flags: 1 late, 2 secret input
 * block   input
 * secret  block
 * </pre>
 *
 * @param late the player signed it for an earlier round, so peers have run it at another place
 */
public record StampedMove(int player, boolean late, byte[] input, byte[] secretInput) {
    public static final byte[] NO_SECRET = {};

    public void write(WireWriter out) {
        out.varint(player).u8((late ? 1 : 0) | (secretInput.length > 0 ? 2 : 0)).block(input);
        if (secretInput.length > 0) {
            out.block(secretInput);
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
                    (flags & 2) != 0 ? in.block(Limits.SECRET_INPUT_BYTES) : NO_SECRET));
        }
    }
}
