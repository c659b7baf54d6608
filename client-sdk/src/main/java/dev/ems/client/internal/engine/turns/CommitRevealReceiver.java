package dev.ems.client.internal.engine.turns;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.peers.Neighbour;
import dev.ems.client.internal.engine.peers.Neighbours;
import dev.ems.client.internal.engine.peers.PeerLink;
import dev.ems.client.internal.engine.peers.WitnessReporter;
import dev.ems.client.internal.engine.prediction.TurnTimeline;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.exchange.ExchangeScheme;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.exchange.TurnMessageLog;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.Played;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.proto.TurnMessageHash;
import dev.ems.protocol.internal.proto.TurnMessageReport;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Checks the neighbours' turn messages, runs their reveals, and reports them. A move whose commitment, reveal or both were lost
 * leaves a gap in its state list, which the referee fills: it is the one witness that needs no majority.
 */
final class CommitRevealReceiver<A extends Record, I extends Record> {
    /** Stays below the referee's limit on a request. */
    private static final int HASHES_PER_REPORT = 150;

    private static final long REPORT_EVERY_US = 200_000;

    private final CheatHooks hooks;
    private final SessionClock clock;
    private final RefereeChannel referee;
    private final Counters<DropReason> drops;
    private final Supplier<ExchangeTerms> terms;
    private final Neighbours<A, I> neighbours;
    private final TurnPacer<A, I> pacer;
    private final WitnessReporter witness;
    private final TurnMessageReport.Builder report = TurnMessageReport.newBuilder();
    private long reportAtUs = Long.MIN_VALUE;

    CommitRevealReceiver(
            CheatHooks hooks,
            SessionClock clock,
            RefereeChannel referee,
            Counters<DropReason> drops,
            Supplier<ExchangeTerms> terms,
            Neighbours<A, I> neighbours,
            TurnPacer<A, I> pacer,
            WitnessReporter witness) {
        this.witness = witness;
        this.hooks = hooks;
        this.clock = clock;
        this.referee = referee;
        this.drops = drops;
        this.terms = terms;
        this.neighbours = neighbours;
        this.pacer = pacer;
    }

    void receive(Neighbour<A, I> peer, PeerLink link, SignedTurnMessage signed, long nowUs) {
        TurnMessageLog log = witness.turnMessagesOf(link, nowUs);
        peer.turns().setReceived(log);
        ByteString hash = TurnMessages.hash(signed);
        if (log.get(hash) != null) {
            return;
        }
        if (log.isFull(nowUs)) {
            throw new RejectedException(DropReason.RATE, "too many turn messages");
        }
        TurnMessage turnMessage = TurnMessages.read(signed);
        if (!TurnMessages.isSigned(signed, link.author, link.key)) {
            throw new RejectedException(DropReason.BAD_SIGNATURE, "not signed by this peer");
        }
        if (turnMessage.getIndex() >= terms.get().scheme().actionsPerTurn()) {
            throw RejectedException.malformed("more actions than a turn has");
        }
        hooks.heard(peer.id, turnMessage);
        if (turnMessage.getSpacedUpdates()) {
            peer.spaceUpdates();
        }
        report.addTurnMessagesBuilder().setPlayer(peer.id).setHash(hash).setPlace(TurnMessages.placeOf(turnMessage));
        if (report.getTurnMessagesCount() >= HASHES_PER_REPORT) {
            sendReport(nowUs);
        }
        Optional<SignedTurnMessage> contradicted = log.add(signed, nowUs);
        if (contradicted.isPresent()) {
            List.of(contradicted.get(), signed).forEach(proof -> exhibit(peer.id, proof));
        } else if (!turnMessage.hasReveal()) {
            pacer.onPeerCommit(peer, turnMessage.getTurn(), nowUs);
        } else {
            open(log, turnMessage, nowUs)
                    .ifPresentOrElse(
                            opened -> play(peer, opened, true, nowUs), () -> neighbours.recheckLater(peer, nowUs));
        }
    }

    /** The reveal with its input, if there is a commitment that it has not contradicted, and if it is in time. */
    private Optional<TurnMessage> open(TurnMessageLog log, TurnMessage reveal, long nowUs) {
        ExchangeScheme scheme = terms.get().scheme();
        if (pacer.isAhead(reveal.getTurn(), nowUs)
                || (scheme.isTimed() && !scheme.isTimely(terms.get(), clock.ageUs(reveal.getTurn(), nowUs)))) {
            drops.count(DropReason.SUPERSEDED);
            return Optional.empty();
        }
        return TurnMessages.isInTheClear(reveal)
                ? Optional.of(reveal)
                : log.at(reveal.getTurn(), reveal.getIndex(), false)
                        .map(commit -> reveal.toBuilder()
                                .setReveal(reveal.getReveal().toBuilder()
                                        .setInput(scheme.open(TurnMessages.read(commit), reveal.getReveal())))
                                .build());
    }

    void relayed(Played played, long nowUs) {
        Neighbour<A, I> peer = neighbours.get(played.getPlayer());
        if (peer != null) {
            play(peer, played.getTurnMessage(), false, nowUs);
        }
    }

    private void play(Neighbour<A, I> peer, TurnMessage opened, boolean direct, long nowUs) {
        if (peer.timeline instanceof TurnTimeline<A, I> states && states.add(opened, clock.schedule())) {
            neighbours.accepted(peer, opened.getTurn(), direct, nowUs);
        }
    }

    /** Shows a turn message that the referees lack. What has been drawn of its author may be false, so that is fetched anew. */
    void answer(TurnMessageHash request, long nowUs) {
        SignedTurnMessage turnMessage = witness.turnMessage(request);
        if (turnMessage != null) {
            exhibit(request.getPlayer(), turnMessage);
        }
        Neighbour<A, I> peer = neighbours.get(request.getPlayer());
        if (peer != null) {
            neighbours.fetchAnew(peer, nowUs);
            peer.countUnknownTurnMessage(nowUs);
        }
    }

    private void exhibit(int player, SignedTurnMessage turnMessage) {
        referee.request(Request.newBuilder()
                .setExhibit(PlayerTurnMessage.newBuilder().setPlayer(player).setTurnMessage(turnMessage)));
    }

    /** Call just before an update goes out, so that the report shares its datagram. */
    void report(long nowUs) {
        if (nowUs >= reportAtUs && report.getTurnMessagesCount() > 0) {
            sendReport(nowUs);
        }
    }

    private void sendReport(long nowUs) {
        reportAtUs = nowUs + REPORT_EVERY_US;
        referee.request(Request.newBuilder().setTurnMessageReport(report));
        report.clear();
    }
}
