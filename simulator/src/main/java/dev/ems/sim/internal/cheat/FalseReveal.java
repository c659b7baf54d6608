package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessage;

/** In a world with turns: commits to one move, and then reveals another or shows its peers another commitment. */
public final class FalseReveal extends Cheat {
    /** Who gets which turn message. */
    public enum Form {
        REVEAL_TO_ALL,
        REVEAL_TO_THE_REFEREE,
        COMMITMENT_TO_PEERS
    }

    private final Form form;
    private long turn;

    public FalseReveal(Form form) {
        this.form = form;
    }

    @Override
    public PeerMessage toPeer(int peer, PeerMessage honest) {
        return form == Form.REVEAL_TO_THE_REFEREE
                ? honest
                : honest.withTurnMessages(
                        honest.turnMessages().stream().map(this::altered).toList());
    }

    @Override
    public Request request(Request honest) {
        return honest.hasTurnMessage() && form != Form.COMMITMENT_TO_PEERS
                ? Request.newBuilder()
                        .setTurnMessage(honest.getTurnMessage().toBuilder()
                                .setTurnMessage(altered(honest.getTurnMessage().getTurnMessage())))
                        .build()
                : honest;
    }

    private SignedTurnMessage altered(SignedTurnMessage honest) {
        TurnMessage turnMessage = TurnMessages.read(honest);
        if (!isReady()
                || turnMessage.hasReveal() == (form == Form.COMMITMENT_TO_PEERS)
                || TurnMessages.isInTheClear(turnMessage)
                || (hasCheated() && turnMessage.getTurn() != turn)) {
            return honest;
        }
        cheated();
        turn = turnMessage.getTurn();
        return otherThan(turnMessage);
    }
}
