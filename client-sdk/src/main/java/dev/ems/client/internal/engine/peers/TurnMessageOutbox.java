package dev.ems.client.internal.engine.peers;

import com.google.common.collect.Lists;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/** The player's turn messages on their way to one peer. */
public final class TurnMessageOutbox {

    private record Held(SignedTurnMessage turnMessage, long untilUs) {}

    private final ArrayDeque<Held> held = new ArrayDeque<>();
    /** The last one sent, and then what the peer lacks. */
    private final List<SignedTurnMessage> ready = new ArrayList<>();

    private int unsent;

    public void add(SignedTurnMessage turnMessage) {
        ready.add(turnMessage);
        unsent++;
    }

    /** Held turn messages go in the order given. */
    public void hold(SignedTurnMessage turnMessage, long untilUs) {
        held.addLast(new Held(turnMessage, untilUs));
    }

    /** When the next held turn message is due. */
    public long dueAtUs() {
        return held.isEmpty() ? Long.MAX_VALUE : held.getFirst().untilUs;
    }

    /** What is due, as one list for each datagram. On a lossy link the last one sent rides along once more. */
    public List<List<SignedTurnMessage>> take(boolean lossy, long nowUs) {
        while (dueAtUs() <= nowUs) {
            add(held.removeFirst().turnMessage);
        }
        if (unsent == 0) {
            return List.of();
        }
        List<SignedTurnMessage> turnMessages =
                List.copyOf(ready.subList(lossy ? 0 : ready.size() - unsent, ready.size()));
        ready.subList(0, ready.size() - 1).clear();
        unsent = 0;
        int largest = 1;
        for (SignedTurnMessage turnMessage : turnMessages) {
            largest = Math.max(largest, turnMessage.getSerializedSize());
        }
        return Lists.partition(turnMessages, (DatagramHeader.BODY_BYTES - 16) / largest);
    }
}
