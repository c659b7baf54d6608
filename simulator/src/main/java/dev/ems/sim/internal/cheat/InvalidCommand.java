package dev.ems.sim.internal.cheat;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.Request;
import java.util.Arrays;

/** Signs inputs that are out of range or are no input at all, and sends commands that the game does not have. */
public final class InvalidCommand extends Cheat {
    private static final ByteString NO_RECORD = ByteString.copyFrom(new byte[] {-1, -1, 127});

    @Override
    protected byte[] choose(long round, byte[] honest) {
        if (!isReady()) {
            return honest;
        }
        cheated();
        // The first field becomes huge if it is a floating-point number, and negative if it is a whole one.
        byte[] outOfRange = honest.clone();
        outOfRange[0] = 127;
        return round % 2 == 0 ? outOfRange : Arrays.copyOf(honest, honest.length + 1);
    }

    @Override
    public Request request(Request honest) {
        return honest.hasCommand() && isReady()
                ? Request.newBuilder()
                        .setCommand(honest.getCommand().toBuilder().setValue(NO_RECORD))
                        .build()
                : honest;
    }
}
