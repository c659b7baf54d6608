package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Request;
import java.util.OptionalInt;

/** Misreports its delays, to move the round length. */
public final class LatencyLie extends Cheat {
    /** What it claims. */
    public enum Lie {
        LONGER(2_000_000, false),
        SHORTER(-2_000_000, false),
        /** It also forges its echoes, so that its peers measure what it claims. */
        ECHOED(2_000_000, true),
        /** The same, by little enough not to stand out. */
        ECHOED_SLIGHTLY(200_000, true);

        private final int extraUs;
        private final boolean echoed;

        Lie(int extraUs, boolean echoed) {
            this.extraUs = extraUs;
            this.echoed = echoed;
        }
    }

    private final Lie lie;

    public LatencyLie(Lie lie) {
        this.lie = lie;
    }

    @Override
    public Request request(Request honest) {
        if (!honest.hasWitnessReport()) {
            return honest;
        }
        cheated();
        return WitnessReportEditor.altered(honest, delayUs -> Math.max(1, delayUs + lie.extraUs), hash -> hash);
    }

    @Override
    public PeerMessage toPeer(int peer, PeerMessage honest) {
        return lie.echoed && honest.echoUs().isPresent()
                ? new PeerMessage(
                        honest.clockUs(),
                        OptionalInt.of(honest.echoUs().getAsInt() - 2 * lie.extraUs),
                        honest.goodbye(),
                        honest.run(),
                        honest.turnMessages())
                : honest;
    }
}
