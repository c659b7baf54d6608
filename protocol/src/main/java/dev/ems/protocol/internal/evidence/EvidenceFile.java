package dev.ems.protocol.internal.evidence;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.wire.WireWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * Evidence as a file.
 *
 * <pre>
 * 12 bytes  "EMS evidence"
 * rest      an Evidence, which holds its format
 * 32 bytes  SHA-256 of all before
 * </pre>
 *
 * The signatures prove the case. The hash only makes sure that no damage goes unnoticed where they do not reach.
 */
public final class EvidenceFile {
    public static final int MAX_BYTES = 16 * 1024;
    private static final byte[] MAGIC = "EMS evidence".getBytes(StandardCharsets.US_ASCII);
    private static final int HASH_BYTES = 32;

    private EvidenceFile() {}

    public static byte[] write(byte[] evidence) {
        WireWriter out = new WireWriter().raw(MAGIC).raw(evidence);
        return out.raw(Hashes.sha256(out.toBytes())).toBytes();
    }

    /** Throws an {@link IllegalArgumentException} that says what is wrong. */
    public static Evidence read(byte[] file) {
        if (file.length < MAGIC.length + HASH_BYTES
                || file.length > MAX_BYTES
                || !Arrays.equals(file, 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
            throw new IllegalArgumentException("it is not an evidence file");
        }
        byte[] evidence = Arrays.copyOfRange(file, MAGIC.length, file.length - HASH_BYTES);
        try {
            if (Arrays.equals(write(evidence), file)) {
                return Evidence.parseFrom(evidence);
            }
            throw new IllegalArgumentException("it has been changed or cut short");
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalArgumentException("it cannot be read", e);
        }
    }
}
