package dev.ems.protocol.internal.link;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Peer to referee. The paper's T travels in the reliable channel, so that no report is lost.
 *
 * <pre>
 * u8      flags: 1 run, 2 secret inputs, 4 answer, 8 probe, 16 overdue
 * u32     the sender's clock, µs, wrapping
 * answer  u64 the referee's challenge to this address
 * run     a Run
 * secret  one block for each update of the run; empty where there is none
 * rest    a Parcel
 * </pre>
 *
 * @param probe it only tests whether UDP gets through, so the referee keeps answering where it did before
 * @param overdue a heartbeat seems to have been lost, so the client asks for another
 * @param secretInputs the paper's S: empty, or one for each update
 */
public record PlayerToReferee(
        int clockUs,
        OptionalLong answer,
        boolean probe,
        boolean overdue,
        @Nullable SignedUpdates run,
        List<byte[]> secretInputs,
        ReliableSegments reliable) {

    /** This message with other updates, and without secret inputs. */
    public PlayerToReferee withRun(@Nullable SignedUpdates other) {
        return new PlayerToReferee(clockUs, answer, probe, overdue, other, List.of(), reliable);
    }

    public PlayerToReferee withParcel(ReliableSegments other) {
        return new PlayerToReferee(clockUs, answer, probe, overdue, run, secretInputs, other);
    }

    public byte[] encode() {
        int flags = (run != null ? 1 : 0)
                | (secretInputs.isEmpty() ? 0 : 2)
                | (answer.isPresent() ? 4 : 0)
                | (probe ? 8 : 0)
                | (overdue ? 16 : 0);
        WireWriter out = new WireWriter().u8(flags).u32(clockUs);
        answer.ifPresent(out::u64);
        if (run != null) {
            run.write(out);
        }
        secretInputs.forEach(out::block);
        reliable.write(out);
        return out.toBytes();
    }

    public static PlayerToReferee decode(byte[] body) {
        WireReader in = new WireReader(body);
        int flags = in.count(31);
        int clockUs = in.u32();
        OptionalLong answer = (flags & 4) != 0 ? OptionalLong.of(in.u64()) : OptionalLong.empty();
        SignedUpdates run = (flags & 1) != 0 ? SignedUpdates.read(in) : null;
        List<byte[]> secretInputs = new ArrayList<>(0);
        for (int i = 0; run != null && (flags & 2) != 0 && i < run.updates().size(); i++) {
            secretInputs.add(in.block(Limits.SECRET_INPUT_BYTES));
        }
        return new PlayerToReferee(
                clockUs, answer, (flags & 8) != 0, (flags & 16) != 0, run, secretInputs, ReliableSegments.read(in));
    }
}
