package dev.ems.protocol.internal.update;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.Collection;

/**
 * The paper's T: the hash of each update that a player got from each peer, and the delay to that peer. A referee
 * reports the updates that it got itself in the same layout. Sections follow each other to the end of the bytes:
 *
 * <pre>
 * varint    player
 * varint    one-way delay in µs; 0 if unknown
 * varint    count
 * count ×   signed varint round (after the first: the difference from the one before), 16 bytes hash
 * </pre>
 *
 * A section for player 0 has no hashes. Its delay is the reporter's round trip to its referee, sent while it has
 * relayed neighbours.
 */
public final class WitnessReport {
    public static final int REFEREE = 0;

    private WitnessReport() {}

    /** One update, as somebody received it. */
    public record Sighting(long round, UpdateHash hash) {}

    /** Receives a report's contents. */
    public interface Reader {
        void section(int player, long delayUs);

        /** An update of the player whose section came last. */
        void sighting(long round, long hashHigh, long hashLow);
    }

    public static void write(WireWriter out, int player, long delayUs, Collection<Sighting> sightings) {
        out.varint(player).varint(delayUs).varint(sightings.size());
        long round = 0;
        for (Sighting sighting : sightings) {
            out.signed(sighting.round - round);
            sighting.hash.write(out);
            round = sighting.round;
        }
    }

    public static void read(byte[] report, Reader reader) {
        WireReader in = new WireReader(report);
        while (in.remaining() > 0) {
            reader.section(in.id(), in.varint(Integer.MAX_VALUE));
            long round = 0;
            for (int left = in.count(in.remaining()); left > 0; left--) {
                round += in.signed();
                if (round < 0 || round > Limits.MAX_ROUND) {
                    throw RejectedException.malformed("no such round");
                }
                reader.sighting(round, in.u64(), in.u64());
            }
        }
    }
}
