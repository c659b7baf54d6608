package dev.ems.referee.engine.exchange;

import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.exchange.TurnMessageLog;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.Charge;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.proto.TurnMessageHash;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;

/** The turn messages that this mirror has seen, from any source. Two that contradict each other go to the master. */
public final class TurnMessageArchive {

    private final WorldState<?, ?> state;
    private final MasterReporter reporter;
    private final Map<Integer, TurnMessageLog> logs = new HashMap<>();

    public TurnMessageArchive(WorldState<?, ?> state, MasterReporter reporter) {

        this.state = state;
        this.reporter = reporter;
    }

    /** A session's turn messages stay as long as its ticket does, so that leaving is no escape. */
    public void ran(RoundOutcome outcome, long nowUs) {
        outcome.turnMessages().forEach(turnMessage -> add(turnMessage, nowUs));
        logs.keySet().removeIf(player -> reporter.ticketOf(player).isEmpty());
    }

    boolean holds(TurnMessageHash turnMessage) {
        TurnMessageLog log = logs.get(turnMessage.getPlayer());
        return log != null && log.get(turnMessage.getHash()) != null;
    }

    /** Whether it has another turn message in the place of a reported one. */
    boolean holdsAnother(TurnMessageHash turnMessage) {
        TurnMessageLog log = logs.get(turnMessage.getPlayer());
        return log != null && log.get(turnMessage.getHash()) == null && log.holdsPlace(turnMessage.getPlace());
    }

    /** Its signature must have been checked. */
    void add(PlayerTurnMessage sent, long nowUs) {
        Ticket ticket = reporter.ticketOf(sent.getPlayer()).orElse(null);
        if (ticket == null) {
            return;
        }
        logs.computeIfAbsent(sent.getPlayer(), unused -> new TurnMessageLog(SigningSession.of(Tickets.bodyOf(ticket))))
                .add(sent.getTurnMessage(), nowUs)
                .ifPresent(earlier -> reporter.charge(Charge.newBuilder()
                        .setAccused(sent.getPlayer())
                        .setEvidence(Evidence.newBuilder()
                                .setFormat(EvidenceVerifier.FORMAT)
                                .setTicket(ticket)
                                .setRound(state.round())
                                .addTurnMessages(earlier)
                                .addTurnMessages(sent.getTurnMessage()))
                        .addWords(words(earlier))
                        .addWords(words(sent.getTurnMessage()))
                        .build()));
    }

    private String words(SignedTurnMessage signed) {
        TurnMessage turnMessage = TurnMessages.read(signed);
        return "turn " + turnMessage.getTurn() + ": "
                + (turnMessage.hasReveal()
                        ? "reveals "
                                + reporter.describeInput(
                                        turnMessage.getReveal().getInput().toByteArray())
                        : "commits to "
                                + HexFormat.of()
                                        .formatHex(turnMessage.getCommitment().toByteArray()));
    }
}
