package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;

/** In a world with turns: commits to one move, and then reveals another or shows its peers another commitment. */
public final class FalseReveal extends Cheat {
    /** Who gets which slip. */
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
    public Mpp toPeer(int peer, Mpp honest) {
        return form == Form.REVEAL_TO_THE_REFEREE
                ? honest
                : honest.withSlips(honest.slips().stream().map(this::altered).toList());
    }

    @Override
    public Request request(Request honest) {
        return honest.hasSlip() && form != Form.COMMITMENT_TO_PEERS
                ? Request.newBuilder()
                        .setSlip(honest.getSlip().toBuilder()
                                .setSlip(altered(honest.getSlip().getSlip())))
                        .build()
                : honest;
    }

    private SignedSlip altered(SignedSlip honest) {
        Slip slip = Slips.read(honest);
        if (!isReady()
                || slip.hasReveal() == (form == Form.COMMITMENT_TO_PEERS)
                || Slips.isInTheClear(slip)
                || (hasCheated() && slip.getTurn() != turn)) {
            return honest;
        }
        cheated();
        turn = slip.getTurn();
        return otherThan(slip);
    }
}
