package dev.ems.referee.engine.witness;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Charge;
import dev.ems.protocol.internal.proto.Fetch;
import dev.ems.protocol.internal.proto.ForkExhibit;
import dev.ems.protocol.internal.proto.Leave;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.Proof;
import dev.ems.protocol.internal.proto.ProofReply;
import dev.ems.protocol.internal.proto.ProofRequest;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.round.Deadlines;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.ChainFork;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.Update;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.UpdateLog;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Consumer;

/** Collects what goes to the master. The master can be down: play goes on, and it can ask for the latest reports later. */
public final class MasterReporter {
    private static final long REPORT_EVERY_US = 200_000;
    private static final long ANSWER_US = 4_000_000;
    /** A cheater who leaves at once is still convicted. */
    private static final long KEEP_CLOSED_US = 15_000_000;

    private static final int MAX_REQUESTS = 4096;
    private static final int MAX_CHARGES = 64;
    /** A fork needs no more. */
    private static final int MAX_EXHIBITED_RUNS = 3;

    private record Asked(int witness, Proof.Builder proof, long round, long untilUs) {}

    private final long worldId;
    private final GameRules<?, ?> rules;
    private final Signatures signatures;
    private final RefereeMetrics metrics;
    private final WorldState<?, ?> state;
    private final String mirror;
    private final Consumer<Action> submit;
    private final Map<Integer, UpdateLog> logs = new LinkedHashMap<>();
    private final Map<Integer, Long> closedAtUs = new LinkedHashMap<>();
    private final Map<Long, Asked> asked = new LinkedHashMap<>();
    private final RecentSessions sessions;
    private final ReportHistory history;
    private final WireWriter received = new WireWriter();
    private Mrs.Builder report = Mrs.newBuilder();
    private long reportAtUs = Long.MIN_VALUE;

    public MasterReporter(
            long worldId,
            GameRules<?, ?> rules,
            Signatures signatures,
            RefereeMetrics metrics,
            WorldState<?, ?> state,
            String mirror,
            Consumer<Action> submit,
            Consumer<Mrs> master) {
        this.submit = submit;
        this.worldId = worldId;
        this.rules = rules;
        this.signatures = signatures;
        this.metrics = metrics;
        this.state = state;
        this.mirror = mirror;
        this.sessions = new RecentSessions(state);
        this.history = new ReportHistory(master);
    }

    /** The log for a player who has connected. */
    public UpdateLog open(int player) {
        closedAtUs.remove(player);
        // The master ignores reports on a player until a referee has named it.
        reportAtUs = Long.MIN_VALUE;
        return logs.computeIfAbsent(player, unused -> new UpdateLog());
    }

    public void close(int player, long nowUs) {
        closedAtUs.put(player, nowUs);
    }

    /** Call after each round. */
    public void ran(RoundOutcome outcome, long nowUs) {
        sessions.ran(outcome, nowUs);
    }

    /** Of a session that is in the world, or lately was. */
    public Optional<Ticket> ticketOf(int player) {
        return sessions.ticketOf(player);
    }

    public void resendReportsAfter(long sequence) {
        history.resendAfter(sequence);
    }

    public void noteRoundTrip(int player, int roundTripUs) {
        report.putRoundTripsUs(player, roundTripUs);
    }

    /** Has a turn message that a client sent just before it went put into a batch, since it may be half of the evidence. */
    public void submitTurnMessage(PlayerTurnMessage turnMessage) {
        submit.accept(Action.newBuilder().setTurnMessage(turnMessage).build());
    }

    /** Takes runs in which a witness says that it has found a fork. */
    public void onForkExhibit(ForkExhibit exhibit) {
        Optional<Ticket> ticket = ticketOf(exhibit.getPlayer());
        if (ticket.isEmpty() || exhibit.getRunsCount() > MAX_EXHIBITED_RUNS) {
            metrics.drop(ticket.isEmpty() ? DropReason.UNKNOWN_LINK : DropReason.OVERSIZED);
            return;
        }
        TicketBody accused = Tickets.bodyOf(ticket.get());
        ChainFork.find(
                        exhibit.getRunsList().stream().map(SignedUpdates::parse).toList(),
                        SigningSession.of(accused),
                        keyOf(accused))
                .ifPresentOrElse(
                        fork -> charge(exhibit.getPlayer(), fork), () -> metrics.drop(DropReason.BAD_SIGNATURE));
    }

    public void charge(int player, ChainFork fork) {
        ticketOf(player)
                .ifPresent(ticket -> charge(Charge.newBuilder()
                        .setAccused(player)
                        .setEvidence(EvidenceVerifier.evidenceOf(fork, ticket))
                        .addWords(describeInput(fork.first().update().input()))
                        .addWords(describeInput(fork.second().update().input()))
                        .build()));
    }

    private Signatures.Verifier keyOf(TicketBody ticket) {
        return signatures.verifier(ticket.getPublicKey().toByteArray());
    }

    public void addWitnessReport(int witness, ByteString testimony) {
        report.addTestimoniesBuilder().setWitness(witness).setReport(testimony);
    }

    /** For a player whose update was run on the strength of its link, and whose signature has then proved false. */
    public void removeForFalseSignature(int id) {
        PlayerState<?, ?> player = state.player(id);
        if (player != null) {
            String why = "sent its referee an update with a false signature";
            suspect(Suspicion.newBuilder()
                    .setAccount(player.identity().getAccount())
                    .setName(player.identity().getName())
                    .setKind("false-signature")
                    .setDetail(why)
                    .build());
            submit.accept(Action.newBuilder()
                    .setLeave(Leave.newBuilder()
                            .setPlayer(id)
                            .setReason(RefusedException.refusal(Cause.INVALID_REQUEST, "the client has " + why)))
                    .build());
        }
    }

    public void charge(Charge charge) {
        if (report.getChargesCount() >= MAX_CHARGES) {
            metrics.drop(DropReason.OVERFLOW);
        } else if (report.getChargesList().stream().noneMatch(other -> other.getAccused() == charge.getAccused())) {
            report.addCharges(charge);
        }
        reportAtUs = Long.MIN_VALUE;
    }

    /** The master has no game, so an input is put into words here. */
    public String describeInput(byte[] input) {
        return Objects.toString(rules.parseInput(input), "no input of the game").replace('\0', ' ');
    }

    public void suspect(Suspicion suspicion) {
        report.addSuspicions(suspicion);
    }

    /**
     * Serves the master's request for a signed update.
     *
     * @param askWitness passes the request to a witness, and says whether it is connected
     */
    public void fetch(Fetch fetch, BiPredicate<Integer, ProofRequest> askWitness, long nowUs) {
        ProofRequest request = fetch.getRequest();
        Optional<Ticket> accused = ticketOf(request.getAccused());
        if (accused.isEmpty()) {
            return;
        }
        Proof.Builder proof = Proof.newBuilder()
                .setId(request.getId())
                .setAccused(accused.get())
                .setRound(request.getRound());
        if (fetch.getWitness() == WitnessReport.REFEREE) {
            UpdateLog log = logs.get(request.getAccused());
            if (log != null) {
                showOwn(request, log, proof);
            }
        } else if (asked.containsKey(request.getId())) {
            metrics.drop(DropReason.REPLAYED);
        } else if (asked.size() >= MAX_REQUESTS) {
            metrics.drop(DropReason.OVERFLOW);
        } else if (askWitness.test(fetch.getWitness(), request)) {
            ticketOf(fetch.getWitness()).ifPresent(proof::setWitness);
            asked.put(request.getId(), new Asked(fetch.getWitness(), proof, request.getRound(), nowUs + ANSWER_US));
        }
    }

    /** The runs around the round go too. They show what the chain skips, and their repeats may vouch for the round. */
    private void showOwn(ProofRequest request, UpdateLog log, Proof.Builder proof) {
        ByteString run = log.proof(request.getRound());
        TicketBody accused = Tickets.bodyOf(proof.getAccused());
        if (!run.isEmpty() && SignedUpdates.parse(run).verify(SigningSession.of(accused), keyOf(accused)) == null) {
            removeForFalseSignature(request.getAccused());
        }
        log.around(request.getRound()).forEach(near -> proof.addNearbyRuns(near.toByteString()));
        send(described(proof, run, request.getRound()));
    }

    public void answer(int witness, ProofReply reply) {
        Asked request = asked.get(reply.getId());
        if (request != null && request.witness == witness) {
            asked.remove(reply.getId());
            send(described(request.proof, reply.getRun(), request.round));
        }
    }

    private Proof.Builder described(Proof.Builder proof, ByteString run, long round) {
        SigningSession author = SigningSession.of(Tickets.bodyOf(proof.getAccused()));
        Map<UpdateHash, Update> updates = new LinkedHashMap<>();
        proof.getNearbyRunsList()
                .forEach(near -> ChainFork.Link.allOf(SignedUpdates.parse(near), author)
                        .forEach(link -> updates.put(link.hash(), link.update())));
        try {
            for (ChainFork.Link link : ChainFork.Link.allOf(SignedUpdates.parse(run), author)) {
                updates.put(link.hash(), link.update());
                if (link.round() == round) {
                    proof.setInput(describeInput(link.update().input()));
                }
            }
        } catch (RejectedException noRun) {
            // The master will find the same.
        }
        updates.forEach((hash, update) -> proof.addInputsBuilder()
                .setHashHigh(hash.high())
                .setHashLow(hash.low())
                .setWords(describeInput(update.input())));
        return proof.setRun(run);
    }

    private void send(Proof.Builder proof) {
        report.addProofs(proof);
        reportAtUs = Long.MIN_VALUE;
    }

    public void tick(long nowUs) {
        if (nowUs < reportAtUs) {
            return;
        }
        for (Iterator<Asked> all = asked.values().iterator(); all.hasNext(); ) {
            Asked request = all.next();
            if (request.untilUs < nowUs) {
                all.remove();
                send(request.proof);
            }
        }
        reportAtUs = Deadlines.next(nowUs, REPORT_EVERY_US);
        received.clear();
        // A player who has gone is still named, so that the master knows where to ask for its updates.
        logs.forEach((player, log) -> log.report(received, player, 0));
        closedAtUs
                .entrySet()
                .removeIf(closed -> nowUs - closed.getValue() > KEEP_CLOSED_US && logs.remove(closed.getKey()) != null);
        if (received.size() > 0
                || report.getProofsCount() > 0
                || report.getChargesCount() > 0
                || history.holdsCharges()) {
            history.send(
                    report.setWorld(worldId)
                            .setMirror(mirror)
                            .setHistory(state.history())
                            .setExchangeDelayUs(state.table().getDelayUs())
                            .setSettings(state.settings())
                            .setRound(state.round())
                            .setRoundUs(state.schedule().latest().getRoundUs())
                            .setReceived(received.toByteString()),
                    nowUs);
            report = Mrs.newBuilder();
        }
    }
}
