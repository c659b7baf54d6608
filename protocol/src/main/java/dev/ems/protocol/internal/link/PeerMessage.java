package dev.ems.protocol.internal.link;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Peer to peer. Without a run it is a probe, which opens the way through a NAT.
 *
 * <pre>
 * u8   flags: 1 run, 2 echo, 4 goodbye, 8 turn messages
 * u32  the sender's clock, µs, wrapping
 * echo u32 the newest clock value that the sender has had from the receiver, plus the time it has held it
 * run  a Run
 * turn messages  to the end: a block with a turn message's body, and its 64-byte signature
 * </pre>
 *
 * @param goodbye the sender is going back to the relay
 */
public record PeerMessage(
        int clockUs,
        OptionalInt echoUs,
        boolean goodbye,
        @Nullable SignedUpdates run,
        List<SignedTurnMessage> turnMessages) {
    public PeerMessage(int clockUs, OptionalInt echoUs, boolean goodbye, @Nullable SignedUpdates run) {
        this(clockUs, echoUs, goodbye, run, List.of());
    }

    public PeerMessage withTurnMessages(List<SignedTurnMessage> others) {
        return new PeerMessage(clockUs, echoUs, goodbye, run, others);
    }

    public PeerMessage withRun(@Nullable SignedUpdates other) {
        return new PeerMessage(clockUs, echoUs, goodbye, other, turnMessages);
    }

    public byte[] encode() {
        WireWriter out = new WireWriter()
                .u8((run != null ? 1 : 0)
                        | (echoUs.isPresent() ? 2 : 0)
                        | (goodbye ? 4 : 0)
                        | (turnMessages.isEmpty() ? 0 : 8))
                .u32(clockUs);
        echoUs.ifPresent(out::u32);
        if (run != null) {
            run.write(out);
        }
        for (SignedTurnMessage turnMessage : turnMessages) {
            out.block(turnMessage.getBody().toByteArray())
                    .raw(turnMessage.getSignature().toByteArray());
        }
        return out.toBytes();
    }

    public static PeerMessage decode(byte[] body) {
        WireReader in = new WireReader(body);
        int flags = in.count(15);
        int clockUs = in.u32();
        OptionalInt echoUs = (flags & 2) != 0 ? OptionalInt.of(in.u32()) : OptionalInt.empty();
        SignedUpdates run = (flags & 1) != 0 ? SignedUpdates.read(in) : null;
        List<SignedTurnMessage> turnMessages = (flags & 8) != 0 ? new ArrayList<>() : List.of();
        while ((flags & 8) != 0 && in.remaining() > 0) {
            turnMessages.add(SignedTurnMessage.newBuilder()
                    .setBody(ByteString.copyFrom(in.block(Limits.TURN_MESSAGE_BYTES)))
                    .setSignature(ByteString.copyFrom(in.raw(Signatures.SIGNATURE_BYTES)))
                    .build());
        }
        in.expectEnd();
        return new PeerMessage(clockUs, echoUs, (flags & 4) != 0, run, turnMessages);
    }
}
