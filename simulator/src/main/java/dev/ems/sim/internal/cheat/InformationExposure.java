package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.Refresh;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Request;
import java.util.function.Consumer;

/** Asks its referee for the avatar and the relay of every player there might be, and reads all that it can decrypt. */
public final class InformationExposure extends Cheat {
    private static final int PLAYERS = 200;
    private static final long EVERY_US = 1_000_000;

    private final Consumer<byte[]> reader;
    private long nextUs = Long.MIN_VALUE;

    public InformationExposure(Consumer<byte[]> reader) {
        this.reader = reader;
    }

    @Override
    long act() {
        if (isReady() && nowUs() >= nextUs) {
            nextUs = nowUs() + EVERY_US;
            cheated();
            for (int player = 1; player <= PLAYERS; player++) {
                insider()
                        .extras()
                        .request(Request.newBuilder()
                                .setRefresh(Refresh.newBuilder().setPlayer(player)));
                insider()
                        .extras()
                        .request(Request.newBuilder()
                                .setRelay(RelayChange.newBuilder()
                                        .setPlayer(player)
                                        .setRelayed(true)));
            }
        }
        return Long.MAX_VALUE;
    }

    @Override
    public void decrypted(Envelope.Kind kind, byte[] body) {
        reader.accept(body);
    }
}
