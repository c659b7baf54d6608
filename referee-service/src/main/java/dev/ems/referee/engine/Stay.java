package dev.ems.referee.engine;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Bar;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Handover;
import dev.ems.protocol.internal.proto.Leave;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Prepare;
import dev.ems.protocol.internal.proto.Promise;
import dev.ems.protocol.internal.proto.Release;
import dev.ems.protocol.internal.proto.Removal;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.bucket.WorldClock;
import dev.ems.referee.engine.connection.Moment;
import dev.ems.referee.engine.epoch.Lookout;
import dev.ems.referee.engine.epoch.MemberLease;
import dev.ems.referee.engine.epoch.Post;
import dev.ems.referee.engine.epoch.Proposer;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.WorldState;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One stay of a mirror as a member of a world, from its first state until it drains or is left out. */
final class Stay<A extends Record, I extends Record> {
    private static final long CHORES_EVERY_US = 50_000;
    private static final long TIDY_EVERY_US = 1_000_000;
    private static final long REPEAT_US = 200_000;

    /** Longer than a failover. A mirror that is stalled this long may be cut off, so its players try another. */
    private static final long STALLED_US = 2_500_000;

    /** A member that has not caught up by now has lost those it was catching up with. */
    private static final long CATCH_UP_US = 10_000_000;

    /** A retiring member sends its batches this far ahead, so that nobody waits for the epoch without it. */
    private static final long RETIRE_AHEAD_US = 1_500_000;

    /** An overloaded world that is this far behind its clock starts again, with longer rounds. */
    private static final long MAX_LAG_US = 5_000_000;

    private final Context<A, I> context;
    private final BatchLog log = new BatchLog();
    private final Snapshots<A, I> snapshots;
    private final Roster roster;
    private final WorldClock clock;
    private final Rounds<A, I> rounds;
    private final Lookout lookout;
    private final Proposer proposer;
    private final Archivist<A, I> archivist;
    private final MemberLease lease;
    private long choresUs = Long.MIN_VALUE;
    private long tidyUs = Long.MIN_VALUE;
    private long repeatUs = Long.MIN_VALUE;
    private long catchUpReadUs = Long.MIN_VALUE;
    private @Nullable Retirement<A, I> retirement;
    private int unsaved;
    private int departedCounted;
    private boolean diverged;

    private boolean over;

    Stay(
            Context<A, I> context,
            Member self,
            Epoch epoch,
            WorldState<A, I> state,
            MemberLease lease,
            long worldUs,
            long nowUs) {
        this.lease = lease;
        lease.setMember(self.getId());
        this.context = context;
        this.snapshots = new Snapshots<>(context.rules());
        this.roster = new Roster(self, epoch, log);
        this.clock = new WorldClock(worldUs, nowUs);
        this.rounds = new Rounds<>(context, state, snapshots, roster, log, clock, lease, nowUs);
        this.lookout = new Lookout(roster, rounds.ledger, nowUs);
        this.proposer = new Proposer(context, roster, lookout, rounds.post, log, this::promise);
        this.archivist = new Archivist<>(context, rounds, snapshots, roster, nowUs);
        rounds.connections.setMirrors(roster.members());
    }

    Rounds<A, I> rounds() {
        return rounds;
    }

    boolean isOver() {
        return over;
    }

    /** Until it has run every round that it took no part in, a member may lack some that are confirmed. */
    private boolean hasCaughtUp() {
        return rounds.state.round() >= roster.self().getFirstRound() - 1;
    }

    boolean isServing(long nowUs) {
        return hasCaughtUp()
                && retirement == null
                && lease.isHeld(roster.number(), nowUs)
                && nowUs - rounds.ranUs() < STALLED_US + rounds.state.settings().getMaxRoundUs() / 2;
    }

    WorldStatus status(WorldStatus.Phase phase) {
        WorldState<A, I> state = rounds.state;
        if (state.departed().size() != departedCounted) {
            departedCounted = state.departed().size();
            unsaved = state.unsaved();
        }
        return new WorldStatus(
                phase,
                roster.number(),
                roster.members().size(),
                state.round(),
                rounds.confirmations.round(),
                state.schedule().lengthUs(state.round()),
                rounds.connections.count(),
                state.players().size(),
                unsaved);
    }

    void hearOfEpoch(long number, long nowUs) {
        if (number > roster.number() && nowUs >= catchUpReadUs) {
            catchUpReadUs = nowUs + CHORES_EVERY_US;
            context.output().readEpochs(roster.number());
        }
    }

    void onMrr(Mrr message, long nowUs) {
        hearOfEpoch(message.getEpoch(), nowUs);
        if (message.hasEnlist()) {
            lookout.enlist(message.getEnlist(), nowUs);
            rounds.post.send(message.getEnlist().getMember(), Mrr.newBuilder());
            return;
        }
        Member sender = roster.other(message.getSender()).orElse(null);
        if (sender == null || message.getReceiver() != roster.self().getId()) {
            return;
        }
        lookout.heard(sender.getId(), message.hasRetire(), nowUs);
        if (message.hasProgress()) {
            rounds.ledger.hear(sender.getId(), message.getProgress());
            rounds.load.hear(sender.getId(), message.getProgress().getNeededRoundUs());
            onStored(message.getProgress().getStoredRound(), nowUs);
        }
        answer(sender, message, nowUs);
    }

    private void answer(Member sender, Mrr message, long nowUs) {
        Post post = rounds.post;
        boolean sameEpoch = message.getEpoch() == roster.number();
        switch (message.getBodyCase()) {
            case BATCH -> rounds.receive(message.getBatch());
            case RESEND_FROM ->
                log.after(roster.self().getId(), message.getResendFrom() - 1)
                        .forEach(batch -> post.send(sender, Mrr.newBuilder().setBatch(batch)));
            case PREPARE -> {
                if (sameEpoch) {
                    post.send(sender, Mrr.newBuilder().setPromise(promise(message.getPrepare(), nowUs)));
                }
            }
            case PROMISE -> proposer.hear(sender.getId(), message.getPromise(), nowUs);
            case SNAPSHOT_REQUEST -> {
                if (!diverged && !rounds.isHalted()) {
                    long round = rounds.state.round();
                    post.send(
                            sender,
                            Mrr.newBuilder()
                                    .setHandover(Handover.newBuilder()
                                            .setSnapshot(snapshots.take(rounds.state))
                                            .setEpoch(roster.forHandover(round))
                                            .addAllBatches(log.allAfter(round))
                                            .addAllEvents(rounds.events.all())
                                            .setWorldTimeUs(clock.worldUs(nowUs))));
                }
            }
            case CLOCK ->
                clock.hear(sender.getId(), message.getClock(), nowUs)
                        .ifPresent(reply -> post.send(sender, Mrr.newBuilder().setClock(reply)));
            case ENLIST, HANDOVER, RETIRE, BODY_NOT_SET -> {}
        }
    }

    private Promise promise(Prepare prepare, long nowUs) {
        return roster.promise(prepare, rounds.state.round(), rounds.agreedRound(), nowUs);
    }

    void onEpochs(EpochView view, long nowUs) {
        for (Epoch next : view.getEpochsList()) {
            if (over || next.getNumber() != roster.number() + 1) {
                continue;
            }
            if (Roster.find(next, roster.self().getId()).isEmpty()) {
                end("epoch " + next.getNumber() + " goes on without this mirror", nowUs);
                return;
            }
            roster.adopt(next);
            rounds.ledger.retain(roster.others());
            rounds.load.retain(roster.others());
            rounds.connections.setMirrors(roster.members());
            lookout.epochChanged(nowUs);
            proposer.epochChanged();
            archivist.epochChanged();
            context.count(RefereeMetrics.Activity.EPOCHS);
            context.output()
                    .log(
                            "epoch " + next.getNumber() + " has the mirrors "
                                    + next.getMembersList().stream()
                                            .map(Member::getMirror)
                                            .toList(),
                            null);
            // Each message carries the epoch, so this has everyone read it now, those who are in it or not.
            rounds.post.broadcast(Mrr.newBuilder());
            next.getDeparturesList().forEach(gone -> rounds.post.send(gone.getMember(), Mrr.newBuilder()));
        }
        proposer.databaseSeen(nowUs);
        choresUs = Math.min(choresUs, nowUs);
    }

    void onDirective(Directive directive, long nowUs) {
        if (rounds.isHalted()) {
            return;
        }
        switch (directive.getBodyCase()) {
            case FETCH -> rounds.desk.fetch(directive.getFetch(), rounds.connections::askWitness, nowUs);
            case EXCHANGE_DELAY_US ->
                rounds.submit(Action.newBuilder()
                        .setExchangeDelayUs(directive.getExchangeDelayUs())
                        .build());
            case RESEND_REPORTS_AFTER -> rounds.desk.resendReportsAfter(directive.getResendReportsAfter());
            case RELAY_PLAYER -> rounds.connections.endDirectLinks(directive.getRelayPlayer());
            case REMOVAL -> remove(directive.getRemoval());
            case RELEASE ->
                release(directive.getRelease().toBuilder()
                        .setAtUs(clock.worldUs(nowUs))
                        .build());
            case RETUNE_ROUND_US -> {
                if (directive.getRetuneRoundUs() >= rounds.load.neededUs()) {
                    rounds.submit(Action.newBuilder()
                            .setRetuneRoundUs(directive.getRetuneRoundUs())
                            .build());
                }
            }
            case BODY_NOT_SET -> context.drop(Drop.UNKNOWN_KIND);
        }
    }

    /** Bars the seat. The checkpoint that holds the bar frees it. */
    private void release(Release release) {
        Bar bar = rounds.state.barOn(release.getAccount());
        if (bar == null || bar.getSeat() < release.getSeat()) {
            rounds.submit(Action.newBuilder().setBar(release).build());
        }
    }

    private void remove(Removal removal) {
        Stream<Resident<A, I>> named = removal.getAccount() == 0
                ? rounds.state.players().stream()
                : Stream.ofNullable(rounds.state.playerOf(removal.getAccount()));
        named.filter(player -> player.identity().getSeat() <= removal.getSeat())
                .forEach(player -> rounds.submit(Action.newBuilder()
                        .setLeave(Leave.newBuilder().setPlayer(player.id()).setReason(removal.getReason()))
                        .build()));
    }

    void onSettings(WorldSettings wanted) {
        WorldSettings running = rounds.state.settings();
        if (roster.isOldest() && !Settings.changedWhileRunning(running, wanted).equals(running)) {
            rounds.submit(Action.newBuilder().setSettings(wanted).build());
        }
    }

    void onStored(long round, long nowUs) {
        archivist.stored(round, nowUs);
        choresUs = retirement == null ? choresUs : nowUs;
    }

    void survey(Survey.Builder survey, boolean withPlayers, long nowUs) {
        survey.setBucketLag((int) Math.max(0, rounds.moment(nowUs).openRound() - 1 - rounds.state.round()));
        survey.setNeededRoundUs(rounds.load.neededUs());
        rounds.connections.survey(survey, withPlayers);
        rounds.state
                .terms()
                .ifPresent(terms -> survey.setExchange(terms.settings().getExchange())
                        .setExchangeDepth(terms.depth())
                        .setExchangeDelayUs((int) terms.scheme().delayUs(terms)));
    }

    void drain(long nowUs) {
        retire(Retirement.Motive.DRAIN, nowUs);
        requireNonNull(retirement).hurry();
    }

    /** A round has failed. The member runs no more, and stays only to see the last good state stored. */
    void halt(long nowUs) {
        if (rounds.isHalted()) {
            end("the world's last good state could not be made again", nowUs);
            return;
        }
        rounds.halt();
        retire(Retirement.Motive.FAILURE, nowUs);
    }

    /** Sends the players to other mirrors, and asks those to go on without this one. */
    private void retire(Retirement.Motive motive, long nowUs) {
        if (retirement == null) {
            retirement = new Retirement<>(context, rounds, roster, lookout, archivist, motive, nowUs);
            if (!rounds.isHalted()) {
                rounds.recorder.flush();
                Moment moment = rounds.moment(nowUs);
                // What has arrived still counts: the updates in the jitter buffers go into the batches.
                rounds.closeThrough(moment.schedule().roundAfter(moment.openRound(), RETIRE_AHEAD_US));
            }
            rounds.connections.closeAll(Refused.refusal(Cause.MOVE, "the mirror is leaving the world"), nowUs);
            repeatUs = Long.MIN_VALUE;
            choresUs = nowUs;
        }
    }

    long tick(long nowUs) {
        long deadlineUs = rounds.advance(nowUs);
        if (nowUs >= choresUs) {
            choresUs = nowUs + CHORES_EVERY_US;
            chores(nowUs);
        }
        if (retirement == null && hasCaughtUp()) {
            archivist.tick(nowUs);
        }
        return Math.min(deadlineUs, choresUs);
    }

    private void chores(long nowUs) {
        WorldState<A, I> state = rounds.state;
        lookout.look(state.schedule(), state.round(), nowUs);
        if (nowUs >= tidyUs) {
            tidyUs = nowUs + TIDY_EVERY_US;
            rounds.forgetOldBatches();
            unsaved = state.unsaved();
        }
        if (nowUs >= repeatUs) {
            repeatUs = nowUs + REPEAT_US;
            keepInTouch(nowUs);
        }
        if (!diverged
                && !rounds.isHalted()
                && rounds.ledger.isOutvoted(roster.members(), roster.self().getId())) {
            diverged = true;
            context.output().keepDiverged(snapshots.take(state));
            context.output()
                    .log(
                            "the state differs from the other mirrors' by round " + state.round()
                                    + ", so this mirror will fetch theirs",
                            null);
            retirement = null;
            retire(Retirement.Motive.DIVERGENCE, nowUs);
        }
        if (retirement != null) {
            if (!retirement.tick(nowUs)) {
                end("nobody has answered this mirror's retirement", nowUs);
            }
        } else if (hasCaughtUp()) {
            proposer.tick(state.schedule(), rounds.moment(nowUs).openRound(), nowUs);
            relieveOverload(nowUs);
        } else if (nowUs - rounds.ranUs() > CATCH_UP_US) {
            end("this mirror could not catch up", nowUs);
        }
        if (!isServing(nowUs)) {
            rounds.connections.closeAll(
                    Refused.refusal(Cause.MOVE, "the mirror has lost touch with the others"), nowUs);
        }
    }

    private void relieveOverload(long nowUs) {
        WorldState<A, I> state = rounds.state;
        long workUs = rounds.load.workUs();
        if (workUs > state.schedule().lengthUs(state.round())
                && clock.worldUs(nowUs) - state.schedule().closeUs(state.round()) > MAX_LAG_US) {
            if (workUs > Limits.MAX_ROUND_US) {
                throw GameFailure.tooSlow(workUs);
            }
            context.output()
                    .log(
                            "a round takes " + workUs / 1000
                                    + " ms of work, so the world starts again with longer rounds",
                            null);
            retire(Retirement.Motive.OVERLOAD, nowUs);
        } else if (roster.isOldest()) {
            rounds.load.change(rounds.moment(nowUs).openRound(), nowUs).ifPresent(roundUs -> {
                context.output()
                        .log("rounds change to " + roundUs / 1000 + " ms, to suit the work that they take", null);
                rounds.submit(Action.newBuilder().setForcedRoundUs(roundUs).build());
            });
        }
    }

    private void keepInTouch(long nowUs) {
        Post post = rounds.post;
        Member keeper = roster.members().get(0);
        clock.probe(keeper.getId(), nowUs)
                .filter(unused -> keeper.getId() != roster.self().getId())
                .ifPresent(probe -> post.send(keeper, Mrr.newBuilder().setClock(probe)));
        post.broadcast(retirement != null ? Mrr.newBuilder().setRetire(true) : Mrr.newBuilder());
        long next = rounds.state.round() + 1;
        for (Member member : roster.others()) {
            // A stream that reconnects loses what was on its way, which shows as a later batch without an earlier one.
            long unbroken = log.unbrokenAfter(member.getId(), Math.max(next, member.getFirstRound()) - 1);
            boolean waitedFor = unbroken < next && nowUs - rounds.ranUs() > 2 * REPEAT_US;
            if (waitedFor || !log.after(member.getId(), unbroken).isEmpty()) {
                post.send(member, Mrr.newBuilder().setResendFrom(unbroken + 1));
            }
        }
    }

    private void end(String why, long nowUs) {
        over = true;
        context.output().log(why, null);
        rounds.connections.closeAll(Refused.refusal(Cause.MOVE, "the mirror has left the world"), nowUs);
    }
}
