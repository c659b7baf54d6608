package dev.ems.referee.engine.exchange;

import dev.ems.protocol.internal.exchange.SlipLog;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.proto.Charge;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.PlayerSlip;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.proto.SlipHash;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Evidences;
import dev.ems.referee.engine.witness.WitnessDesk;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;

/** The slips that this mirror has seen, from any source. Two that contradict each other go to the master. */
public final class SlipArchive {

    private final WorldState<?, ?> state;
    private final WitnessDesk desk;
    private final Map<Integer, SlipLog> logs = new HashMap<>();

    public SlipArchive(WorldState<?, ?> state, WitnessDesk desk) {

        this.state = state;
        this.desk = desk;
    }

    /** A session's slips stay as long as its ticket does, so that leaving is no escape. */
    public void ran(Outcome outcome, long nowUs) {
        outcome.slips().forEach(slip -> add(slip, nowUs));
        logs.keySet().removeIf(player -> desk.ticketOf(player).isEmpty());
    }

    boolean holds(SlipHash slip) {
        SlipLog log = logs.get(slip.getPlayer());
        return log != null && log.get(slip.getHash()) != null;
    }

    /** Whether it has another slip in the place of a reported one. */
    boolean holdsAnother(SlipHash slip) {
        SlipLog log = logs.get(slip.getPlayer());
        return log != null && log.get(slip.getHash()) == null && log.holdsPlace(slip.getPlace());
    }

    /** Its signature must have been checked. */
    void add(PlayerSlip sent, long nowUs) {
        Ticket ticket = desk.ticketOf(sent.getPlayer()).orElse(null);
        if (ticket == null) {
            return;
        }
        logs.computeIfAbsent(sent.getPlayer(), unused -> new SlipLog(Author.of(Tickets.bodyOf(ticket))))
                .add(sent.getSlip(), nowUs)
                .ifPresent(earlier -> desk.charge(Charge.newBuilder()
                        .setAccused(sent.getPlayer())
                        .setEvidence(Evidence.newBuilder()
                                .setFormat(Evidences.FORMAT)
                                .setTicket(ticket)
                                .setRound(state.round())
                                .addSlips(earlier)
                                .addSlips(sent.getSlip()))
                        .addWords(words(earlier))
                        .addWords(words(sent.getSlip()))
                        .build()));
    }

    private String words(SignedSlip signed) {
        Slip slip = Slips.read(signed);
        return "turn " + slip.getTurn() + ": "
                + (slip.hasReveal()
                        ? "reveals " + desk.words(slip.getReveal().getInput().toByteArray())
                        : "commits to "
                                + HexFormat.of().formatHex(slip.getCommitment().toByteArray()));
    }
}
