package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Refresh;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Request;
import java.util.function.Consumer;

/** Asks its referee for the avatar and the relay of every player there might be, and reads all that it can decrypt. */
public final class InformationExposure extends Cheat {
    private static final int PLAYERS = 200;
    private static final long EVERY_US = 1_000_000;

    private final Consumer<byte[]> reader;
    private long nextAtUs = Long.MIN_VALUE;

    public InformationExposure(Consumer<byte[]> reader) {
        this.reader = reader;
    }

    @Override
    long act() {
        if (isReady() && nowUs() >= nextAtUs) {
            nextAtUs = nowUs() + EVERY_US;
            cheated();
            for (int player = 1; player <= PLAYERS; player++) {
                secrets()
                        .extras()
                        .request(Request.newBuilder()
                                .setRefresh(Refresh.newBuilder().setPlayer(player)));
                secrets()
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
    public void decrypted(DatagramHeader.Kind kind, byte[] body) {
        reader.accept(body);
    }
}
