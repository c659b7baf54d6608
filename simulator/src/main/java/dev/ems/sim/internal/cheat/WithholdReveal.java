package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedSlip;

/** In a world with turns: commits, and never reveals. */
public final class WithholdReveal extends Cheat {
    @Override
    public Mpp toPeer(int peer, Mpp honest) {
        return honest.withSlips(
                honest.slips().stream().filter(slip -> !withholds(slip)).toList());
    }

    @Override
    public Request request(Request honest) {
        return honest.hasSlip() && withholds(honest.getSlip().getSlip())
                ? Request.newBuilder().setFollow(true).build()
                : honest;
    }

    private boolean withholds(SignedSlip slip) {
        if (!isReady() || !Slips.read(slip).hasReveal()) {
            return false;
        }
        cheated();
        return true;
    }
}
