package dev.ems.protocol.internal.update;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.wire.WireWriter;
import java.nio.charset.StandardCharsets;

/** The session that an update is signed for. A signature made for one is worthless for any other. */
public record SigningSession(long world, long session) {
    private static final byte[] DOMAIN = "\nems update".getBytes(StandardCharsets.US_ASCII);

    public static SigningSession of(TicketBody ticket) {
        return new SigningSession(ticket.getWorld(), ticket.getSession());
    }

    public UpdateHash hash(UpdateHash previous, Update update) {
        return UpdateHash.of(message(previous, update));
    }

    /** The bytes that are signed, and hashed. */
    byte[] message(UpdateHash previous, Update update) {
        WireWriter out = new WireWriter()
                .raw(DOMAIN)
                .u8(Limits.PROTOCOL_VERSION)
                .u64(world)
                .u64(session)
                .u64(update.round());
        previous.write(out);
        return out.raw(update.input()).toBytes();
    }
}
