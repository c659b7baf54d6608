package dev.ems.protocol.internal.update;

import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;

/** The first 16 bytes of the SHA-256 of an update's signed bytes. */
public record UpdateHash(long high, long low) {
    /** What a session's first update names as the one before. */
    public static final UpdateHash NONE = new UpdateHash(0, 0);

    static UpdateHash of(byte[] signedBytes) {
        return read(new WireReader(Hashes.sha256(signedBytes)));
    }

    public static UpdateHash read(WireReader in) {
        return new UpdateHash(in.u64(), in.u64());
    }

    public void write(WireWriter out) {
        out.u64(high).u64(low);
    }
}
