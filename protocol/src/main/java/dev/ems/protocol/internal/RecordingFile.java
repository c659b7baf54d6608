package dev.ems.protocol.internal;

import com.google.protobuf.CodedInputStream;
import dev.ems.protocol.internal.proto.Segment;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.function.Consumer;

/** A recording as a file: the 13 bytes "EMS recording", then {@link Segment}s, each after a varint length. */
public final class RecordingFile {
    /** Of each segment. */
    public static final int FORMAT = 1;

    private static final byte[] MAGIC = "EMS recording".getBytes(StandardCharsets.US_ASCII);
    private static final int SEGMENT_BYTES = 128 << 20;

    private RecordingFile() {}

    public static void begin(OutputStream out) throws IOException {
        out.write(MAGIC);
    }

    /** Throws an {@link IOException} that says what is wrong with the file. */
    public static void read(InputStream in, Consumer<Segment> reader) throws IOException {
        if (!Arrays.equals(in.readNBytes(MAGIC.length), MAGIC)) {
            throw new IOException("it is not a recording");
        }
        for (int first = in.read(); first >= 0; first = in.read()) {
            int length = CodedInputStream.readRawVarint32(first, in);
            byte[] bytes = in.readNBytes(Math.max(0, Math.min(length, SEGMENT_BYTES)));
            if (bytes.length != length) {
                throw new IOException("it is damaged or cut short");
            }
            Segment segment = Segment.parseFrom(bytes);
            if (segment.getFormat() != FORMAT) {
                throw new IOException("it has format " + segment.getFormat() + ", and this version reads " + FORMAT);
            }
            reader.accept(segment);
        }
    }
}
