package dev.ems.referee.engine.exchange;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.TokenBucket;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.LateCommits;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.PlayerSlip;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.SlipHash;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.TurnTable;
import dev.ems.protocol.internal.proto.TurnWord;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.Author;
import dev.ems.referee.engine.Context;
import dev.ems.referee.engine.RefereeMetrics;
import dev.ems.referee.engine.interest.Viewer;
import dev.ems.referee.engine.witness.WitnessDesk;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayDeque;
import java.util.List;

/** One client's slips on their way into a batch, its reports on its peers' slips, and what it is told of turns. */
public final class SlipDesk {
    private static final long FOLLOW_US = 2_000_000;
    /** A peer can have a slip this long before the bucket does. */
    private static final long REPORT_WAIT_US = 1_500_000;
    /** What a client resends when it resumes. */
    private static final int BURST = 256;

    private static final int MAX_REPORTED = 16_384;
    private static final int EXHIBITS_PER_SECOND = 4;

    private record Stamped(PlayerSlip slip, long round) {}

    private record Reported(SlipHash slip, long dueUs) {}

    private final Context<?, ?> context;
    private final WorldState<?, ?> state;
    private final SlipArchive archive;
    private final WitnessDesk desk;
    private final Resident<?, ?> self;
    private final Viewer<?, ?> viewer;
    private final Signatures.Verifier key;
    private final TokenBucket slips;
    private final TokenBucket exhibits;
    private final TokenBucket requests;
    /** For slips that would convict, so that others which the referees merely lack cannot crowd them out. */
    private final TokenBucket urgentRequests;

    private final ArrayDeque<Stamped> unsent = new ArrayDeque<>();
    private final ArrayDeque<Reported> reported = new ArrayDeque<>();
    private long followUntilUs = Long.MIN_VALUE;
    private TurnWord toldWord = TurnWord.getDefaultInstance();
    private TurnWord lastWord = TurnWord.getDefaultInstance();
    private long wordChangedAtUs;
    private long toldEra;
    private int toldDelayUs;

    public SlipDesk(
            Context<?, ?> context,
            WorldState<?, ?> state,
            SlipArchive archive,
            WitnessDesk desk,
            Resident<?, ?> self,
            Viewer<?, ?> viewer,
            long nowUs) {
        this.context = context;
        this.state = state;
        this.archive = archive;
        this.desk = desk;
        this.self = self;
        this.viewer = viewer;
        this.key = keyOf(self.identity());
        this.wordChangedAtUs = nowUs;
        Terms terms = state.terms().orElseThrow();
        this.slips = new TokenBucket(3e6 * terms.scheme().actionsPerTurn() / terms.roundUs(), 2 * BURST, nowUs);
        this.exhibits = new TokenBucket(EXHIBITS_PER_SECOND, 2 * EXHIBITS_PER_SECOND, nowUs);
        this.urgentRequests = new TokenBucket(EXHIBITS_PER_SECOND / 4.0, EXHIBITS_PER_SECOND, nowUs);
        this.requests = new TokenBucket(EXHIBITS_PER_SECOND / 2.0, EXHIBITS_PER_SECOND, nowUs);
    }

    /** Takes one of the requests that only a world with turns has. */
    public void serve(Request request, long openRound, long nowUs) {
        switch (request.getBodyCase()) {
            case SLIP -> {
                if (isGenuine(request.getSlip(), self.identity(), key, slips, nowUs)) {
                    unsent.addLast(new Stamped(
                            request.getSlip().toBuilder().setPlayer(self.id()).build(), openRound));
                }
            }
            case FOLLOW -> followUntilUs = nowUs + FOLLOW_US;
            case SLIP_REPORT -> report(request.getSlipReport().getSlipsList(), nowUs);
            case EXHIBIT -> exhibit(request.getExhibit(), nowUs);
            case LATE_COMMITS -> suspect(request.getLateCommits(), nowUs);
            default -> context.drop(Drop.UNKNOWN_KIND);
        }
    }

    private boolean isGenuine(
            PlayerSlip sent, TicketBody author, Signatures.Verifier authorKey, TokenBucket limit, long nowUs) {
        Slips.read(sent.getSlip());
        Drop fault = !limit.take(1, nowUs)
                ? Drop.RATE
                : sent.getSerializedSize() > 2 * Limits.SLIP_BYTES
                                || sent.getSecretInput().size() > Limits.SECRET_INPUT_BYTES
                        ? Drop.OVERSIZED
                        : !Slips.isSigned(sent.getSlip(), Author.of(author), authorKey) ? Drop.BAD_SIGNATURE : null;
        if (fault != null) {
            context.drop(fault);
        }
        return fault == null;
    }

    private Signatures.Verifier keyOf(TicketBody player) {
        return context.signatures().verifier(player.getPublicKey().toByteArray());
    }

    private void report(List<SlipHash> hashes, long nowUs) {
        if (reported.size() + hashes.size() > MAX_REPORTED) {
            context.drop(Drop.OVERFLOW);
            return;
        }
        hashes.stream()
                .filter(slip -> !archive.holds(slip) && !askIfContradicting(slip, nowUs))
                .forEach(slip -> reported.addLast(new Reported(slip, nowUs + REPORT_WAIT_US)));
    }

    private boolean askIfContradicting(SlipHash slip, long nowUs) {
        if (!archive.holdsAnother(slip) || !urgentRequests.take(1, nowUs)) {
            return false;
        }
        viewer.tell(Notice.newBuilder().setSlipRequest(slip));
        return true;
    }

    /** The witness may have been deceived, so it gets the avatar once that turn has run. */
    private void exhibit(PlayerSlip shown, long nowUs) {
        TicketBody accused =
                desk.ticketOf(shown.getPlayer()).map(Tickets::bodyOf).orElse(null);
        if (accused != null && isGenuine(shown, accused, keyOf(accused), exhibits, nowUs)) {
            archive.add(shown, nowUs);
            viewer.refresh(shown.getPlayer(), Slips.read(shown.getSlip()).getTurn());
        }
    }

    private void suspect(LateCommits claim, long nowUs) {
        Resident<?, ?> accused = state.player(claim.getPlayer());
        if (accused != null && exhibits.take(2 * EXHIBITS_PER_SECOND, nowUs)) {
            desk.suspect(Suspicion.newBuilder()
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
        unsent.forEach(stamped -> desk.submitSlip(stamped.slip));
        unsent.clear();
    }

    public void contribute(Batch.Builder batch) {
        while (!unsent.isEmpty() && unsent.getFirst().round <= batch.getRound()) {
            batch.addActionsBuilder().setSlip(unsent.removeFirst().slip);
        }
    }

    /** Call after each round, once the viewer's neighbours have been published. */
    public void publish(Outcome outcome, long nowUs) {
        TurnTable table = state.table();
        TurnTable.Hand hand = state.handOf(self.id());
        if (table.getDelayUs() != toldDelayUs) {
            toldDelayUs = table.getDelayUs();
            viewer.tell(Notice.newBuilder().setExchangeDelayUs(toldDelayUs));
        }
        if (hand.getEra() != toldEra) {
            toldEra = hand.getEra();
            table.getGroupsList().stream()
                    .map(TurnTable.Group::getRoll)
                    .filter(roll -> roll.getEra() == toldEra)
                    .forEach(roll -> viewer.tell(Notice.newBuilder().setGroup(roll)));
        }
        outcome.revealed().stream()
                .filter(played -> viewer.isRelayed(played.getPlayer()))
                .forEach(played -> {
                    context.count(RefereeMetrics.Activity.RELAYED_UPDATES);
                    viewer.tell(Notice.newBuilder().setPlayed(played));
                });
        if (!hand.getWord().equals(lastWord)) {
            lastWord = hand.getWord();
            wordChangedAtUs = nowUs;
        }
        // When a client asks depends on a delay that others have a say in, so one whose turns have stopped is told
        // unasked.
        boolean stuck = nowUs - wordChangedAtUs > state.settings().getTurns().getTimeoutUs() / 4;
        if ((nowUs < followUntilUs || stuck) && !hand.getWord().equals(toldWord)) {
            toldWord = hand.getWord();
            viewer.tell(Notice.newBuilder().setWord(toldWord));
        }
        while (!reported.isEmpty() && (reported.getFirst().dueUs <= nowUs || archive.holds(reported.getFirst().slip))) {
            SlipHash slip = reported.removeFirst().slip;
            if (!archive.holds(slip)
                    && !askIfContradicting(slip, nowUs)
                    && desk.ticketOf(slip.getPlayer()).isPresent()
                    && requests.take(1, nowUs)) {
                viewer.tell(Notice.newBuilder().setSlipRequest(slip));
            }
        }
    }
}
