package dev.ems.protocol.internal.codec;

import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import org.jspecify.annotations.Nullable;

/**
 * What a player signs for a round, in a game that rewinds or has idle silence. In any other game it is the input alone.
 *
 * <pre>
 * u8     flags: 1 holds, 2 lag
 * lag    three varints, as in {@link ViewLag}
 * rest   the input
 * </pre>
 *
 * @param holds the input also stands for the rounds up to the player's next update
 */
public record InputFrame(boolean holds, @Nullable ViewLag lag, byte[] input) {
    /** What the flags and the lag take at most. */
    static final int OVERHEAD_BYTES = 8;

    byte[] encode() {
        WireWriter out = new WireWriter().u8((holds ? 1 : 0) | (lag == null ? 0 : 2));
        if (lag != null) {
            lag.write(out);
        }
        return out.raw(input).toBytes();
    }

    static InputFrame decode(byte[] bytes) {
        WireReader in = new WireReader(bytes);
        int flags = in.count(3);
        return new InputFrame((flags & 1) != 0, (flags & 2) != 0 ? ViewLag.read(in) : null, in.raw(in.remaining()));
    }
}
