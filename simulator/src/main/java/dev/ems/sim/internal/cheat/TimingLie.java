package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayDeque;
import java.util.List;
import java.util.OptionalInt;

/** Lies about time in every way that one player can, to move the tuned values and to have honest players removed. */
public final class TimingLie extends Cheat {
    /** What it does. */
    public enum Form {
        /** Forges its echoes, claims the same delays, and claims to be on a slow relay. */
        LONGER(2_000_000),
        SHORTER(-2_000_000),
        /** Lies as the first does. Its peers get its turn messages at once, and its referee each just before the timeout. */
        SLOW_TURN_MESSAGES(2_000_000);

        private final int extraUs;

        Form(int extraUs) {
            this.extraUs = extraUs;
        }
    }

    /** A commitment and its reveal are both due within the default timeout. */
    private static final long TURN_MESSAGE_EVERY_US = 900_000;

    private static final int MAX_HELD_TURN_MESSAGES = 4096;

    private final Form form;
    private final ArrayDeque<Request> heldTurnMessages = new ArrayDeque<>();
    private long nextTurnMessageAtUs = Long.MIN_VALUE;
    private boolean releasing;

    public TimingLie(Form form) {
        this.form = form;
    }

    @Override
    public PeerMessage toPeer(int peer, PeerMessage honest) {
        return honest.echoUs().isEmpty()
                ? honest
                : new PeerMessage(
                        honest.clockUs(),
                        OptionalInt.of(honest.echoUs().getAsInt() - 2 * form.extraUs),
                        honest.goodbye(),
                        honest.run(),
                        honest.turnMessages());
    }

    @Override
    public Request request(Request honest) {
        if (honest.hasWitnessReport()) {
            return WitnessReportEditor.altered(honest, this::lie, hash -> hash);
        }
        if (honest.hasLinks()) {
            cheated();
            long roundTripUs = lie(honest.getLinks().getRefereeRoundTripUs());
            WireWriter relayed = new WireWriter();
            WitnessReport.write(
                    relayed, WitnessReport.REFEREE, honest.getLinks().getRefereeRoundTripUs() + 1, List.of());
            secrets().extras().request(Request.newBuilder().setWitnessReport(relayed.toByteString()));
            return Request.newBuilder()
                    .setLinks(honest.getLinks().toBuilder().setRefereeRoundTripUs((int) roundTripUs))
                    .build();
        }
        if (form == Form.SLOW_TURN_MESSAGES
                && honest.hasTurnMessage()
                && isReady()
                && !releasing
                && heldTurnMessages.size() < MAX_HELD_TURN_MESSAGES) {
            heldTurnMessages.addLast(honest);
            return Request.newBuilder().setFollow(true).build();
        }
        return honest;
    }

    @Override
    long act() {
        if (!heldTurnMessages.isEmpty() && nowUs() >= nextTurnMessageAtUs) {
            nextTurnMessageAtUs = nowUs() + TURN_MESSAGE_EVERY_US;
            releasing = true;
            secrets().extras().request(heldTurnMessages.removeFirst().toBuilder());
            releasing = false;
        }
        return Long.MAX_VALUE;
    }

    private long lie(long delayUs) {
        return Math.max(1, delayUs + form.extraUs);
    }
}
