package dev.ems.sim.internal.cheat;

import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import org.jspecify.annotations.Nullable;

/** Speaks in a neighbour's name: signs updates for its session, and puts its id on datagrams. */
public final class Spoof extends Cheat {
    private static final long EVERY_US = 250_000;
    /** For a round that has no update yet, or nobody would look at it. */
    private static final int ROUNDS_AHEAD = 5;

    private @Nullable Introduction victim;
    private long nextUs = Long.MIN_VALUE;

    @Override
    public void heard(Notice notice) {
        if (notice.getIntroduction().getEndpointsCount() > 0) {
            victim = notice.getIntroduction();
        }
    }

    @Override
    long act() {
        if (victim != null && isReady() && nowUs() >= nextUs) {
            nextUs = nowUs() + EVERY_US;
            cheated();
            Author author = new Author(insider().author().world(), victim.getSession());
            insider()
                    .extras()
                    .send(
                            new UpdateChain(author, insider().signer(), 0, UpdateHash.NONE)
                                    .sign(lastRound() + ROUNDS_AHEAD, idle()),
                            nowUs());
        }
        return Long.MAX_VALUE;
    }

    @Override
    public ClientOutput wrap(ClientOutput output) {
        return new Interceptor(output, (to, datagram) -> {
            output.datagram(to, datagram);
            Envelope envelope = Envelope.read(datagram);
            if (victim != null && isReady() && envelope.kind() == Envelope.Kind.MPP) {
                output.datagram(
                        to,
                        Envelope.Kind.MPP
                                .header()
                                .varint(victim.getPlayer())
                                .varint(envelope.generation())
                                .varint(envelope.counter())
                                .raw(datagram, envelope.length(), datagram.length - envelope.length())
                                .toBytes());
            }
        });
    }
}
