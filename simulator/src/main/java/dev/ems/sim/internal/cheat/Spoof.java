package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import org.jspecify.annotations.Nullable;

/** Speaks in a neighbour's name: signs updates for its session, and puts its id on datagrams. */
public final class Spoof extends Cheat {
    private static final long EVERY_US = 250_000;
    /** For a round that has no update yet, or nobody would look at it. */
    private static final int ROUNDS_AHEAD = 5;

    private @Nullable Introduction victim;
    private long nextAtUs = Long.MIN_VALUE;

    @Override
    public void heard(Notice notice) {
        if (notice.getIntroduction().getEndpointsCount() > 0) {
            victim = notice.getIntroduction();
        }
    }

    @Override
    long act() {
        if (victim != null && isReady() && nowUs() >= nextAtUs) {
            nextAtUs = nowUs() + EVERY_US;
            cheated();
            SigningSession author = new SigningSession(secrets().author().world(), victim.getSession());
            secrets()
                    .extras()
                    .send(
                            new UpdateChain(author, secrets().signer(), 0, UpdateHash.NONE)
                                    .sign(lastRound() + ROUNDS_AHEAD, idle()),
                            nowUs());
        }
        return Long.MAX_VALUE;
    }

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return new DatagramInterceptor(output, (to, datagram) -> {
            output.datagram(to, datagram);
            DatagramHeader header = DatagramHeader.read(datagram);
            if (victim != null && isReady() && header.kind() == DatagramHeader.Kind.MPP) {
                output.datagram(
                        to,
                        DatagramHeader.Kind.MPP
                                .header()
                                .varint(victim.getPlayer())
                                .varint(header.generation())
                                .varint(header.counter())
                                .raw(datagram, header.length(), datagram.length - header.length())
                                .toBytes());
            }
        });
    }
}
