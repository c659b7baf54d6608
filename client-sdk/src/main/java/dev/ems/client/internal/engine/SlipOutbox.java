package dev.ems.client.internal.engine;

import com.google.common.collect.Lists;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.SignedSlip;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/** The player's slips on their way to one peer. */
final class SlipOutbox {
    /** Earlier slips that ride along, against loss. */
    private static final int REPEATS = 2;

    private record Held(SignedSlip slip, long untilUs) {}

    private final ArrayDeque<Held> held = new ArrayDeque<>();
    /** The repeats, and then what the peer lacks. */
    private final List<SignedSlip> ready = new ArrayList<>();

    private boolean fresh;

    void add(SignedSlip slip) {
        ready.add(slip);
        fresh = true;
    }

    /** Held slips go in the order given. */
    void hold(SignedSlip slip, long untilUs) {
        held.addLast(new Held(slip, untilUs));
    }

    /** When the next held slip is due. */
    long dueUs() {
        return held.isEmpty() ? Long.MAX_VALUE : held.getFirst().untilUs;
    }

    /** What is due, as one list for each datagram. */
    List<List<SignedSlip>> take(long nowUs) {
        while (dueUs() <= nowUs) {
            add(held.removeFirst().slip);
        }
        if (!fresh) {
            return List.of();
        }
        fresh = false;
        List<SignedSlip> slips = List.copyOf(ready);
        ready.subList(0, Math.max(0, slips.size() - REPEATS)).clear();
        int largest = 1;
        for (SignedSlip slip : slips) {
            largest = Math.max(largest, slip.getSerializedSize());
        }
        return Lists.partition(slips, (Envelope.BODY_BYTES - 16) / largest);
    }
}
