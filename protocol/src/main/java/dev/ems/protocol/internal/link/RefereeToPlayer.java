package dev.ems.protocol.internal.link;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.wire.WireReader;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Referee to peer. Corrections, events and introductions travel in the reliable channel.
 *
 * <pre>
 * u8         flags: 1 heartbeat, 2 challenge, 4 relays
 * varint     the newest round that every mirror has confirmed
 * heartbeat  u32 the clock value of an MPR, signed varint when it arrived (µs since the confirmed round closed),
 *            varint how long ago that was (µs), varint jitter (in 250 µs)
 * challenge  u64, to be answered from the address that it was sent to
 * relays     varint count, then for each: varint player, signed varint first round (from the confirmed one),
 *            varint count, and that many blocks: the inputs of consecutive rounds, empty where there was none
 * rest       a Parcel
 * </pre>
 */
public record RefereeToPlayer(
        long confirmedRound,
        @Nullable Heartbeat heartbeat,
        OptionalLong challenge,
        List<Relay> relays,
        ReliableSegments reliable) {
    private static final int JITTER_UNIT_US = 250;

    /**
     * What a client needs to set its clock and to time its updates.
     *
     * @param jitterUs how much longer than the echoed datagram the slowest update since the last heartbeat took
     */
    public record Heartbeat(int echoUs, long arrivedAtUs, long heldUs, long jitterUs) {}

    /** A neighbour's inputs, by the rounds that its mirror stamped on them. */
    public record Relay(int player, long firstRound, List<byte[]> inputs) {

        /** No less than this takes on the wire. */
        public int maxBytes() {
            int bytes = 12;
            for (byte[] input : inputs) {
                bytes += input.length + 2;
            }
            return bytes;
        }
    }

    public RefereeToPlayer withParcel(ReliableSegments other) {
        return new RefereeToPlayer(confirmedRound, heartbeat, challenge, relays, other);
    }

    public byte[] encode() {
        int flags = (heartbeat != null ? 1 : 0) | (challenge.isPresent() ? 2 : 0) | (relays.isEmpty() ? 0 : 4);
        WireWriter out = new WireWriter().u8(flags).varint(confirmedRound);
        if (heartbeat != null) {
            out.u32(heartbeat.echoUs).signed(heartbeat.arrivedAtUs).varint(heartbeat.heldUs);
            out.varint((heartbeat.jitterUs + JITTER_UNIT_US - 1) / JITTER_UNIT_US);
        }
        challenge.ifPresent(out::u64);
        if (!relays.isEmpty()) {
            out.varint(relays.size());
        }
        for (Relay relay : relays) {
            out.varint(relay.player).signed(relay.firstRound - confirmedRound).varint(relay.inputs.size());
            relay.inputs.forEach(out::block);
        }
        reliable.write(out);
        return out.toBytes();
    }

    public static RefereeToPlayer decode(byte[] body) {
        WireReader in = new WireReader(body);
        int flags = in.count(7);
        long confirmed = in.round();
        Heartbeat heartbeat = (flags & 1) == 0
                ? null
                : new Heartbeat(
                        in.u32(),
                        in.signed(),
                        in.varint(Long.MAX_VALUE),
                        in.varint(Integer.MAX_VALUE) * JITTER_UNIT_US);
        OptionalLong challenge = (flags & 2) != 0 ? OptionalLong.of(in.u64()) : OptionalLong.empty();
        List<Relay> relays = new ArrayList<>(0);
        for (int left = (flags & 4) != 0 ? in.count(in.remaining()) : 0; left > 0; left--) {
            int player = in.id();
            long firstRound = confirmed + in.signed();
            List<byte[]> inputs = new ArrayList<>();
            for (int count = in.count(in.remaining()); count > 0; count--) {
                inputs.add(in.block(Limits.INPUT_BYTES));
            }
            relays.add(new Relay(player, firstRound, inputs));
        }
        return new RefereeToPlayer(confirmed, heartbeat, challenge, relays, ReliableSegments.read(in));
    }
}
