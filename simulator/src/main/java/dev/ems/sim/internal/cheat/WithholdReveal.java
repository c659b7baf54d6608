package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedTurnMessage;

/** In a world with turns: commits, and never reveals. */
public final class WithholdReveal extends Cheat {
    @Override
    public PeerMessage toPeer(int peer, PeerMessage honest) {
        return honest.withTurnMessages(honest.turnMessages().stream()
                .filter(turnMessage -> !withholds(turnMessage))
                .toList());
    }

    @Override
    public Request request(Request honest) {
        return honest.hasTurnMessage() && withholds(honest.getTurnMessage().getTurnMessage())
                ? Request.newBuilder().setFollow(true).build()
                : honest;
    }

    private boolean withholds(SignedTurnMessage turnMessage) {
        if (!isReady() || !TurnMessages.read(turnMessage).hasReveal()) {
            return false;
        }
        cheated();
        return true;
    }
}
