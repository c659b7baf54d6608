package dev.ems.referee.engine.exchange;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.ExchangeTerms;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.LateCommits;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.PlayerTurnMessage;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TurnMessageHash;
import dev.ems.protocol.internal.proto.TurnProgress;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.referee.engine.interest.ClientView;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayDeque;
import java.util.List;

/** One client's turn messages on their way into a batch, its reports on its peers' turn messages, and what it is told of turns. */
public final class TurnMessageHandler {
    private static final long FOLLOW_US = 2_000_000;
    /** A peer can have a turn message this long before the bucket does. */
    private static final long REPORT_WAIT_US = 1_500_000;
    /** What a client resends when it resumes. */
    private static final int BURST = 256;

    private static final int MAX_REPORTED = 16_384;
    private static final int EXHIBITS_PER_SECOND = 4;

    private record Stamped(PlayerTurnMessage turnMessage, long round) {}

    private record Reported(TurnMessageHash turnMessage, long dueAtUs) {}

    private final Signatures signatures;
    private final RefereeMetrics metrics;
    private final WorldState<?, ?> state;
    private final TurnMessageArchive archive;
    private final MasterReporter reporter;
    private final PlayerState<?, ?> self;
    private final ClientView<?, ?> view;
    private final Signatures.Verifier key;
    private final TokenBucket turnMessages;
    private final TokenBucket exhibits;
    private final TokenBucket requests;
    /** For turn messages that would convict, so that others which the referees merely lack cannot crowd them out. */
    private final TokenBucket urgentRequests;

    private final ArrayDeque<Stamped> unsent = new ArrayDeque<>();
    private final ArrayDeque<Reported> reported = new ArrayDeque<>();
    private long followUntilUs = Long.MIN_VALUE;
    private TurnProgress toldProgress = TurnProgress.getDefaultInstance();
    private TurnProgress lastProgress = TurnProgress.getDefaultInstance();
    private long progressChangedAtUs;
    private long toldEra;
    private int toldDelayUs;

    public TurnMessageHandler(
            Signatures signatures,
            RefereeMetrics metrics,
            WorldState<?, ?> state,
            TurnMessageArchive archive,
            MasterReporter reporter,
            PlayerState<?, ?> self,
            ClientView<?, ?> view,
            long nowUs) {
        this.signatures = signatures;
        this.metrics = metrics;
        this.state = state;
        this.archive = archive;
        this.reporter = reporter;
        this.self = self;
        this.view = view;
        this.key = keyOf(self.identity());
        this.progressChangedAtUs = nowUs;
        ExchangeTerms terms = state.terms().orElseThrow();
        this.turnMessages = new TokenBucket(3e6 * terms.scheme().actionsPerTurn() / terms.roundUs(), 2 * BURST, nowUs);
        this.exhibits = new TokenBucket(EXHIBITS_PER_SECOND, 2 * EXHIBITS_PER_SECOND, nowUs);
        this.urgentRequests = new TokenBucket(EXHIBITS_PER_SECOND / 4.0, EXHIBITS_PER_SECOND, nowUs);
        this.requests = new TokenBucket(EXHIBITS_PER_SECOND / 2.0, EXHIBITS_PER_SECOND, nowUs);
    }

    /** Takes one of the requests that only a world with turns has. */
    public void serve(Request request, long openRound, long nowUs) {
        switch (request.getBodyCase()) {
            case TURN_MESSAGE -> {
                if (isGenuine(request.getTurnMessage(), self.identity(), key, turnMessages, nowUs)) {
                    unsent.addLast(new Stamped(
                            request.getTurnMessage().toBuilder()
                                    .setPlayer(self.id())
                                    .build(),
                            openRound));
                }
            }
            case FOLLOW -> followUntilUs = nowUs + FOLLOW_US;
            case TURN_MESSAGE_REPORT -> report(request.getTurnMessageReport().getTurnMessagesList(), nowUs);
            case EXHIBIT -> exhibit(request.getExhibit(), nowUs);
            case LATE_COMMITS -> suspect(request.getLateCommits(), nowUs);
            default -> metrics.drop(DropReason.UNKNOWN_KIND);
        }
    }

    private boolean isGenuine(
            PlayerTurnMessage sent, TicketBody author, Signatures.Verifier authorKey, TokenBucket limit, long nowUs) {
        TurnMessages.read(sent.getTurnMessage());
        DropReason fault = !limit.take(1, nowUs)
                ? DropReason.RATE
                : sent.getSerializedSize() > 2 * Limits.TURN_MESSAGE_BYTES
                                || sent.getSecretInput().size() > Limits.SECRET_INPUT_BYTES
                        ? DropReason.OVERSIZED
                        : !TurnMessages.isSigned(sent.getTurnMessage(), SigningSession.of(author), authorKey)
                                ? DropReason.BAD_SIGNATURE
                                : null;
        if (fault != null) {
            metrics.drop(fault);
        }
        return fault == null;
    }

    private Signatures.Verifier keyOf(TicketBody player) {
        return signatures.verifier(player.getPublicKey().toByteArray());
    }

    private void report(List<TurnMessageHash> hashes, long nowUs) {
        if (reported.size() + hashes.size() > MAX_REPORTED) {
            metrics.drop(DropReason.OVERFLOW);
            return;
        }
        hashes.stream()
                .filter(turnMessage -> !archive.holds(turnMessage) && !askIfContradicting(turnMessage, nowUs))
                .forEach(turnMessage -> reported.addLast(new Reported(turnMessage, nowUs + REPORT_WAIT_US)));
    }

    private boolean askIfContradicting(TurnMessageHash turnMessage, long nowUs) {
        if (!archive.holdsAnother(turnMessage) || !urgentRequests.take(1, nowUs)) {
            return false;
        }
        view.send(Notice.newBuilder().setTurnMessageRequest(turnMessage));
        return true;
    }

    /** The witness may have been deceived, so it gets the avatar once that turn has run. */
    private void exhibit(PlayerTurnMessage shown, long nowUs) {
        TicketBody accused =
                reporter.ticketOf(shown.getPlayer()).map(Tickets::bodyOf).orElse(null);
        if (accused != null && isGenuine(shown, accused, keyOf(accused), exhibits, nowUs)) {
            archive.add(shown, nowUs);
            view.refresh(
                    shown.getPlayer(), TurnMessages.read(shown.getTurnMessage()).getTurn());
        }
    }

    private void suspect(LateCommits claim, long nowUs) {
        PlayerState<?, ?> accused = state.player(claim.getPlayer());
        if (accused != null && exhibits.take(2 * EXHIBITS_PER_SECOND, nowUs)) {
            reporter.suspect(Suspicion.newBuilder()
                    .setAccount(accused.identity().getAccount())
                    .setName(accused.identity().getName())
                    .setKind("late-commit")
                    .setDetail("account " + self.identity().getAccount() + " says that " + claim.getLate() + " of "
                            + claim.getTurns() + " commitments took longer than their measured round trip allows")
                    .build());
        }
    }

    /** The client has gone. What it has signed still goes into a batch. */
    public void close() {
        unsent.forEach(stamped -> reporter.submitTurnMessage(stamped.turnMessage));
        unsent.clear();
    }

    public void fillBatch(Batch.Builder batch) {
        while (!unsent.isEmpty() && unsent.getFirst().round <= batch.getRound()) {
            batch.addActionsBuilder().setTurnMessage(unsent.removeFirst().turnMessage);
        }
    }

    /** Call after each round, once the client's neighbours have been published. */
    public void publish(RoundOutcome outcome, long nowUs) {
        TurnTable table = state.table();
        TurnTable.PlayerTurns turns = state.turnsOf(self.id());
        if (table.getDelayUs() != toldDelayUs) {
            toldDelayUs = table.getDelayUs();
            view.send(Notice.newBuilder().setExchangeDelayUs(toldDelayUs));
        }
        if (turns.getEra() != toldEra) {
            toldEra = turns.getEra();
            table.getGroupsList().stream()
                    .map(TurnTable.Group::getRoll)
                    .filter(roll -> roll.getEra() == toldEra)
                    .forEach(roll -> view.send(Notice.newBuilder().setGroup(roll)));
        }
        outcome.revealed().stream()
                .filter(played -> view.isRelayed(played.getPlayer()))
                .forEach(played -> {
                    metrics.count(RefereeMetrics.Activity.RELAYED_UPDATES);
                    view.send(Notice.newBuilder().setPlayed(played));
                });
        if (!turns.getProgress().equals(lastProgress)) {
            lastProgress = turns.getProgress();
            progressChangedAtUs = nowUs;
        }
        // When a client asks depends on a delay that others have a say in, so one whose turns have stopped is told
        // unasked.
        boolean stuck =
                nowUs - progressChangedAtUs > state.settings().getTurns().getTimeoutUs() / 4;
        if ((nowUs < followUntilUs || stuck) && !turns.getProgress().equals(toldProgress)) {
            toldProgress = turns.getProgress();
            view.send(Notice.newBuilder().setProgress(toldProgress));
        }
        while (!reported.isEmpty()
                && (reported.getFirst().dueAtUs <= nowUs || archive.holds(reported.getFirst().turnMessage))) {
            TurnMessageHash turnMessage = reported.removeFirst().turnMessage;
            if (!archive.holds(turnMessage)
                    && !askIfContradicting(turnMessage, nowUs)
                    && reporter.ticketOf(turnMessage.getPlayer()).isPresent()
                    && requests.take(1, nowUs)) {
                view.send(Notice.newBuilder().setTurnMessageRequest(turnMessage));
            }
        }
    }
}
