package dev.ems.client.internal.engine.peers;

import com.google.common.collect.Lists;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/** The player's turn messages on their way to one peer. */
public final class TurnMessageOutbox {
    /** Earlier turn messages that ride along, against loss. */
    private static final int REPEATS = 2;

    private record Held(SignedTurnMessage turnMessage, long untilUs) {}

    private final ArrayDeque<Held> held = new ArrayDeque<>();
    /** The repeats, and then what the peer lacks. */
    private final List<SignedTurnMessage> ready = new ArrayList<>();

    private boolean fresh;

    public void add(SignedTurnMessage turnMessage) {
        ready.add(turnMessage);
        fresh = true;
    }

    /** Held turn messages go in the order given. */
    public void hold(SignedTurnMessage turnMessage, long untilUs) {
        held.addLast(new Held(turnMessage, untilUs));
    }

    /** When the next held turn message is due. */
    public long dueAtUs() {
        return held.isEmpty() ? Long.MAX_VALUE : held.getFirst().untilUs;
    }

    /** What is due, as one list for each datagram. */
    public List<List<SignedTurnMessage>> take(long nowUs) {
        while (dueAtUs() <= nowUs) {
            add(held.removeFirst().turnMessage);
        }
        if (!fresh) {
            return List.of();
        }
        fresh = false;
        List<SignedTurnMessage> turnMessages = List.copyOf(ready);
        ready.subList(0, Math.max(0, turnMessages.size() - REPEATS)).clear();
        int largest = 1;
        for (SignedTurnMessage turnMessage : turnMessages) {
            largest = Math.max(largest, turnMessage.getSerializedSize());
        }
        return Lists.partition(turnMessages, (DatagramHeader.BODY_BYTES - 16) / largest);
    }
}
