package dev.ems.referee.players;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import dev.ems.platform.rpc.PortPolicy;
import dev.ems.platform.startup.TrustedProxies;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Hello;
import java.io.IOException;

/**
 * The sizes of what comes up a control stream. Only a saved avatar may be large: it stays plain bytes, and must match
 * the ticket's hash. The rest is measured before it is parsed, since each two bytes of it can become an object.
 */
public final class HelloLimits {
    /** An avatar and its secret, in the stored form that names each field. */
    private static final int HELLO_BYTES = 512 * 1024;

    /** A datagram, or a hello without its saved avatar. */
    private static final int MESSAGE_BYTES = 2048;

    /** The SDK opens one. A proxy may put a few on one connection. */
    private static final int STREAMS_PER_CONNECTION = 4;

    private HelloLimits() {}

    public static PortPolicy policy(TrustedProxies proxies, Counters<DropReason> drops) {
        return new PortPolicy(STREAMS_PER_CONNECTION, HELLO_BYTES, MESSAGE_BYTES, HelloLimits::check, proxies, drops);
    }

    /** The hello without what nothing will use. A resumed session's saved avatar is not even checked. */
    static Hello trimmed(Hello hello) {
        Hello.Builder kept = hello.toBuilder()
                .clearLocalEndpoints()
                .addAllLocalEndpoints(hello.getLocalEndpointsList().stream()
                        .limit(Limits.ENDPOINTS)
                        .toList());
        return (hello.getResume() ? kept.clearSavedAvatar() : kept).build();
    }

    private static void check(byte[] message) {
        if (message.length > MESSAGE_BYTES && message.length - savedAvatarBytes(message) > MESSAGE_BYTES) {
            throw new RefusedException(
                    Cause.INVALID_REQUEST, "the hello is over " + MESSAGE_BYTES + " bytes without its saved avatar");
        }
    }

    private static int savedAvatarBytes(byte[] message) {
        CodedInputStream in = CodedInputStream.newInstance(message);
        try {
            in.pushLimit(lengthOf(ControlUp.HELLO_FIELD_NUMBER, in));
            return Math.min(lengthOf(Hello.SAVED_AVATAR_FIELD_NUMBER, in), in.getBytesUntilLimit());
        } catch (IOException malformed) {
            return 0;
        }
    }

    /** Moves to the start of a field's bytes, and returns how many they are: 0 if it is absent. */
    private static int lengthOf(int field, CodedInputStream in) throws IOException {
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            if (WireFormat.getTagFieldNumber(tag) == field
                    && WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
                return Math.max(0, in.readRawVarint32());
            }
            in.skipField(tag);
        }
        return 0;
    }
}
