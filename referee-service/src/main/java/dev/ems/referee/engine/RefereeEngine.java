package dev.ems.referee.engine;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.lease.LeaseHolder;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Handover;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.storage.WorldFailures;
import dev.ems.referee.engine.epoch.MemberLease;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.epoch.Seeker;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.WorldState;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A mirror's referee for one world. Times are a monotonic clock in microseconds. After any input, call {@link #tick}
 * soon, and again at the deadline that it returns.
 *
 * @param <A> the game's avatar
 * @param <I> the game's input
 */
public final class RefereeEngine<A extends Record, I extends Record> {
    private static final long IDLE_US = 1_000_000;
    private static final long REPORT_EVERY_US = 500_000;
    private static final long MAX_REJOIN_WAIT_US = 16_000_000;
    /** A stay this long was a good one, and the next rejoin need not wait. */
    private static final long SETTLED_US = 30_000_000;

    private final Context<A, I> context;
    private final Member mirror;
    private final Snapshots<A, I> snapshots;
    private final MemberLease lease = new MemberLease();
    private WorldSettings settings;
    private Seeker seeker;
    private volatile @Nullable Stay<A, I> stay;

    /** The world's last failure, and this mirror's own for as long as the database lacks it. */
    private WorldFailure lastFailure = WorldFailure.getDefaultInstance();

    private @Nullable WorldFailure unreported;
    private long reportAtUs;
    private boolean givenUp;

    /** The epoch in which the world that this mirror runs, or is starting, was founded. */
    private volatile long history;

    private boolean draining;
    private long stayedSinceUs;
    private long rejoinWaitUs;
    private volatile WorldStatus status = WorldStatus.away(WorldStatus.Phase.JOINING);

    /**
     * Starts to look for the world's members.
     *
     * @param mirror this mirror's name and addresses
     * @param entropy a secure source, for link keys
     */
    public RefereeEngine(
            WorldDefinition world,
            Rules<A, I> rules,
            Member mirror,
            Signatures signatures,
            RandomGenerator entropy,
            RefereeOutput output,
            RefereeMetrics metrics,
            long nowUs) {
        this.context = new Context<>(world, rules, signatures, entropy, output, metrics.part());
        this.settings = world.getSettings();
        this.mirror = mirror;
        this.snapshots = new Snapshots<>(rules);
        this.seeker = new Seeker(context, mirror, lease, nowUs);
    }

    /** A hello that has passed the {@link Doorkeeper}. The connection's number must be unused and hard to guess. */
    public void onHello(int connection, Hello hello, TicketBody ticket, long nowUs) {
        if (ticket.getOpening() != context.world().getOpening() && !hello.getResume()) {
            context.turnAway(
                    connection,
                    Refused.refusal(
                            Cause.TICKET_EXPIRED, "the world has been closed since the ticket was issued; join again"));
        } else if (stay != null && stay.isServing(nowUs)) {
            stay.rounds().connections.onHello(connection, hello, ticket);
        } else {
            context.turnAway(
                    connection,
                    givenUp
                            ? WorldFailures.refusal(lastFailure)
                            : Refused.refusal(Cause.MOVE, "the mirror is not serving the world just now"));
        }
    }

    public void onControlClosed(int connection, long nowUs) {
        if (stay != null) {
            stay.rounds().connections.onControlClosed(connection, nowUs);
        }
    }

    /** An MPR, from an address or, with null, from its connection's control stream. */
    public void onDatagram(@Nullable InetSocketAddress from, Envelope envelope, byte[] datagram, long nowUs) {
        if (stay != null) {
            stay.rounds()
                    .connections
                    .onDatagram(from, envelope, datagram, stay.rounds().moment(nowUs));
        } else {
            context.drop(Drop.UNKNOWN_LINK);
        }
    }

    public void onMrr(Mrr message, long nowUs) {
        if (stay != null) {
            stay.onMrr(message, nowUs);
        } else if (isSeeking() && message.getReceiver() == seeker.id()) {
            seeker.heard(message.getSender(), nowUs);
            Handover handover = message.getHandover();
            Roster.find(handover.getEpoch(), seeker.id())
                    .ifPresent(self -> guarded(nowUs, () -> {
                        history = handover.getSnapshot().getHistory();
                        Stay<A, I> joined = begin(
                                self,
                                handover.getEpoch(),
                                snapshots.restore(handover.getSnapshot()),
                                handover.getWorldTimeUs(),
                                nowUs);
                        handover.getBatchesList().forEach(joined.rounds()::receive);
                        handover.getEventsList().forEach(joined.rounds().events::keep);
                    }));
        }
    }

    public void onDirective(Directive directive, long nowUs) {
        if (stay != null) {
            stay.onDirective(directive, nowUs);
        }
    }

    public void onEpochs(EpochView view, long nowUs) {
        if (view.hasLastFailure()) {
            lastFailure = view.getLastFailure();
            givenUp = view.getFailures() >= WorldFailures.MAX_IN_A_ROW;
            unreported = unreported != null && unreported.getHistory() > lastFailure.getHistory() ? unreported : null;
        }
        if (stay != null) {
            stay.onEpochs(view, nowUs);
        } else if (isSeeking()) {
            seeker.onEpochs(view, unreported == null, nowUs);
        }
    }

    /** The world's checkpoint, or null if it has never run. */
    public void onCheckpoint(@Nullable Snapshot checkpoint, long nowUs) {
        if (isSeeking()) {
            seeker.founding()
                    .ifPresent(epoch -> guarded(nowUs, () -> {
                        history = epoch.getNumber();
                        boolean afterFailure =
                                checkpoint != null && lastFailure.getHistory() >= checkpoint.getHistory();
                        WorldState<A, I> state = snapshots.found(
                                checkpoint,
                                Settings.checked(settings),
                                history,
                                afterFailure ? lastFailure.getSuspectsList() : List.of());
                        begin(
                                epoch.getMembers(0),
                                epoch,
                                state,
                                state.schedule().closeUs(state.round()),
                                nowUs);
                    }));
        }
    }

    /** A checkpoint that this engine wrote has landed. */
    public void onStored(long ofHistory, long round, long nowUs) {
        if (stay != null && ofHistory == history) {
            stay.onStored(round, nowUs);
        }
    }

    /** The member that the process's lease is to cover, or 0. Ask after each tick. */
    public long leasedMember() {
        return lease.member();
    }

    public void onLease(LeaseHolder.Grant grant, long nowUs) {
        lease.offer(grant);
        if (stay != null) {
            stay.hearOfEpoch(grant.epoch(), nowUs);
        } else {
            seeker.onLease(nowUs);
        }
    }

    /** Takes the time that the engine's thread has been busy since the last call. */
    public void onWorked(long busyUs) {
        if (stay != null) {
            stay.rounds().load.worked(busyUs);
        }
    }

    /** Describes a failure of the round that is running. Any thread may call this, also while the engine's own is stuck. */
    public WorldFailure describeFailure(Throwable cause) {
        Stay<A, I> current = stay;
        return WorldFailures.describe(
                cause, history, current == null ? List.of() : current.rounds().commandingSessions());
    }

    /** Puts a failure on record: this engine's, or that of the one whose place it takes. */
    public void onFailure(WorldFailure failure, long nowUs) {
        context.count(RefereeMetrics.Activity.FAILURES);
        unreported = failure;
        reportAtUs = nowUs;
    }

    /** The world's stored settings. Call it now and then: some apply at once, and the rest when the world next starts. */
    public void onSettings(WorldSettings stored) {
        settings = stored;
        if (stay != null) {
            stay.onSettings(stored);
        }
    }

    /** The world as operators see it. */
    public Survey.Builder survey(boolean withPlayers, long nowUs) {
        WorldStatus now = status;
        Counters<RefereeMetrics.Activity> activity = context.metrics().activity();
        Survey.Builder survey = Survey.newBuilder()
                .setWorld(context.world().getId())
                .setPhase(now.phase().name())
                .setEpoch(now.epoch())
                .setRound(now.round())
                .setConfirmedRound(now.confirmedRound())
                .setRoundUs(now.roundUs())
                .setLocalPlayers(now.localPlayers())
                .setEgressBytes(activity.get(RefereeMetrics.Activity.EGRESS_BYTES))
                .setStateMismatches(activity.get(RefereeMetrics.Activity.STATE_MISMATCHES))
                .putAllReversions(context.metrics().reversions().snapshot());
        if (stay != null) {
            stay.survey(survey, withPlayers, nowUs);
        }
        return survey;
    }

    /** Moves the players to other mirrors and leaves the world. The phase is GONE a few seconds later at most. */
    public void drain(long nowUs) {
        draining = true;
        if (stay != null) {
            stay.drain(nowUs);
        }
    }

    /** Does what is due, and returns when to call again. */
    public long tick(long nowUs) {
        long deadlineUs = nowUs + IDLE_US;
        Stay<A, I> current = stay;
        if (current != null && !current.isOver()) {
            try {
                deadlineUs = current.tick(nowUs);
            } catch (RuntimeException | VirtualMachineError | LinkageError | AssertionError e) {
                fail(e, nowUs);
                deadlineUs = nowUs;
            }
        }
        if (current != null && current.isOver()) {
            stay = null;
            seekAgain(nowUs);
        }
        if (unreported != null && nowUs >= reportAtUs) {
            reportAtUs = nowUs + REPORT_EVERY_US;
            context.output().reportFailure(unreported);
        }
        if (stay == null && !isSeeking()) {
            lease.setMember(0);
        }
        if (isSeeking()) {
            deadlineUs = seeker.tick(nowUs);
        }
        if (stay != null) {
            status = stay.status(
                    draining
                            ? WorldStatus.Phase.DRAINING
                            : stay.isServing(nowUs) ? WorldStatus.Phase.SERVING : WorldStatus.Phase.JOINING);
        } else {
            status = WorldStatus.away(
                    draining ? WorldStatus.Phase.GONE : givenUp ? WorldStatus.Phase.FAILED : WorldStatus.Phase.JOINING);
        }
        return deadlineUs;
    }

    /** As of the last tick. Any thread may call this. */
    public WorldStatus status() {
        return status;
    }

    /** The world's true state while this mirror is a member, for the simulator's checks. */
    public Optional<WorldState<A, I>> state() {
        return Optional.ofNullable(stay).map(current -> current.rounds().state);
    }

    private void seekAgain(long nowUs) {
        rejoinWaitUs =
                nowUs - stayedSinceUs > SETTLED_US ? 0 : Math.min(MAX_REJOIN_WAIT_US, 2 * rejoinWaitUs + 250_000);
        seeker = new Seeker(context, mirror, lease, nowUs + rejoinWaitUs);
    }

    private boolean isSeeking() {
        return stay == null && !givenUp && !draining;
    }

    private Stay<A, I> begin(Member self, Epoch epoch, WorldState<A, I> state, long worldUs, long nowUs) {
        Stay<A, I> begun = new Stay<>(context, self, epoch, state, lease, worldUs, nowUs);
        stay = begun;
        context.output().log("joined epoch " + epoch.getNumber() + " after round " + state.round(), null);
        return begun;
    }

    private void guarded(long nowUs, Runnable gameCode) {
        stayedSinceUs = nowUs;
        try {
            gameCode.run();
        } catch (RuntimeException | VirtualMachineError | LinkageError | AssertionError e) {
            fail(e, nowUs);
        }
    }

    private void fail(Throwable cause, long nowUs) {
        WorldFailure failure = describeFailure(cause);
        context.output().log("the world has stopped, since " + failure.getSummary(), cause);
        onFailure(failure, nowUs);
        if (stay != null) {
            stay.halt(nowUs);
        } else {
            seekAgain(nowUs);
        }
    }
}
