package dev.ems.protocol.internal.link;

import dev.ems.protocol.internal.update.Run;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Peer to peer. Without a run it is a probe, which opens the way through a NAT.
 *
 * <pre>
 * u8   flags: 1 run, 2 echo, 4 goodbye
 * u32  the sender's clock, µs, wrapping
 * echo u32 the newest clock value that the sender has had from the receiver, plus the time it has held it
 * run  a Run
 * </pre>
 *
 * @param goodbye the sender is going back to the relay
 */
public record Mpp(
        int clockUs,
        OptionalInt echoUs,
        boolean goodbye,
        @Nullable Run run) {

    public Mpp withRun(@Nullable Run other) {
        return new Mpp(clockUs, echoUs, goodbye, other);
    }

    public byte[] encode() {
        WireWriter out = new WireWriter()
                .u8((run != null ? 1 : 0) | (echoUs.isPresent() ? 2 : 0) | (goodbye ? 4 : 0))
                .u32(clockUs);
        echoUs.ifPresent(out::u32);
        if (run != null) {
            run.write(out);
        }
        return out.toBytes();
    }

    public static Mpp decode(byte[] body) {
        WireReader in = new WireReader(body);
        int flags = in.count(7);
        int clockUs = in.u32();
        OptionalInt echoUs = (flags & 2) != 0 ? OptionalInt.of(in.u32()) : OptionalInt.empty();
        Run run = (flags & 1) != 0 ? Run.read(in) : null;
        in.expectEnd();
        return new Mpp(clockUs, echoUs, (flags & 4) != 0, run);
    }
}
