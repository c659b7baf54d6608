package dev.ems.referee.engine;

import static java.util.Objects.requireNonNull;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.lease.LeaseHolder;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Handover;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.LagReport;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.storage.WorldFailures;
import dev.ems.referee.engine.bucket.RoundPhase;
import dev.ems.referee.engine.epoch.MemberLease;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.epoch.WorldJoiner;
import dev.ems.referee.engine.lag.LagHistory;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.SnapshotCodec;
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

    private static final long MAX_REJOIN_WAIT_US = 16_000_000;
    /** A membership this long was a good one, and the next rejoin need not wait. */
    private static final long SETTLED_US = 30_000_000;

    /** Where the mirror stands. {@link #role} works it out. */
    private enum Role {
        /** It looks for the world's members, or founds the world. */
        JOINING,
        /** It has a replica. */
        MEMBER,
        /** The world has failed too often, and is about to be closed. */
        GIVEN_UP,
        /** It has drained, and does nothing more. */
        GONE
    }

    private final WorldDefinition world;
    private final EngineEnvironment<A, I> environment;
    private final RandomGenerator entropy;
    private final RefereeOutput output;
    private final RefereeMetrics metrics;
    private final FailureReporter failures;
    private final Member mirror;
    private final SnapshotCodec<A, I> snapshots;
    private final MemberLease lease = new MemberLease();
    private WorldSettings settings;
    private WorldJoiner joiner;
    private volatile @Nullable WorldReplica<A, I> replica;

    /** The epoch in which the world that this mirror runs, or is starting, was founded. */
    private volatile long history;

    private boolean draining;
    private long memberSinceUs;
    private long rejoinWaitUs;
    private volatile int batchesAwaited;
    private long applySettingsAtUs = Long.MIN_VALUE;
    private long dueAtUs = Long.MAX_VALUE;
    private volatile WorldStatus status = WorldStatus.away(WorldStatus.Phase.JOINING);

    /**
     * Starts to look for the world's members.
     *
     * @param mirror this mirror's name and addresses
     * @param entropy a secure source, for link keys
     */
    public RefereeEngine(
            WorldDefinition world,
            GameRules<A, I> rules,
            Member mirror,
            Signatures signatures,
            RandomGenerator entropy,
            RefereeOutput output,
            RefereeMetrics metrics,
            long nowUs) {
        this.world = world;

        this.entropy = entropy;
        this.output = output;
        this.metrics = metrics.part();
        this.failures = new FailureReporter(output::reportFailure);
        this.settings = world.getSettings();
        this.mirror = mirror;
        this.snapshots = new SnapshotCodec<>(rules);
        this.environment = new EngineEnvironment<>(
                world, rules, signatures, entropy, output, this.metrics, lease, new LagHistory(nowUs));
        this.joiner = new WorldJoiner(world.getId(), output, entropy, mirror, lease, nowUs);
    }

    /** A hello that has passed the {@link HelloVerifier}. The connection's number must be unused and hard to guess. */
    public void onHello(int connection, Hello hello, TicketBody ticket, long nowUs) {
        if (ticket.getOpening() != world.getOpening() && !hello.getResume()) {
            output.turnAway(
                    connection,
                    RefusedException.refusal(
                            Cause.TICKET_EXPIRED, "the world has been closed since the ticket was issued; join again"));
        } else if (replica != null && replica.isServing(nowUs)) {
            replica.onHello(connection, hello, ticket);
        } else {
            output.turnAway(
                    connection,
                    failures.isGivenUp()
                            ? WorldFailures.refusal(failures.last())
                            : RefusedException.refusal(Cause.MOVE, "the mirror is not serving the world just now"));
        }
    }

    public void onControlClosed(int connection, long nowUs) {
        if (replica != null) {
            replica.onControlClosed(connection, nowUs);
        }
    }

    /** An MPR, from an address or, with null, from its connection's control stream. */
    public void onDatagram(@Nullable InetSocketAddress from, DatagramHeader header, byte[] datagram, long nowUs) {
        if (replica != null) {
            replica.onDatagram(from, header, datagram, nowUs);
        } else {
            metrics.drop(DropReason.UNKNOWN_LINK);
        }
    }

    public void onMrr(Mrr message, long nowUs) {
        if (replica != null) {
            replica.onMrr(message, nowUs);
        } else if (role() == Role.JOINING && message.getReceiver() == joiner.id()) {
            joiner.onMessage(message.getSender(), message.getEpoch(), nowUs);
            Handover handover = message.getHandover();
            Membership.find(handover.getEpoch(), joiner.id())
                    .ifPresent(self -> guarded(nowUs, () -> {
                        history = handover.getSnapshot().getHistory();
                        begin(
                                        self,
                                        handover.getEpoch(),
                                        snapshots.restore(handover.getSnapshot()),
                                        handover.getWorldTimeUs(),
                                        nowUs)
                                .onHandover(handover);
                    }));
        }
    }

    /** Nothing listens at this private address any more, which says sooner than silence that its process has ended. */
    public void onMirrorRefused(String address) {
        if (replica != null) {
            replica.onMirrorRefused(address);
        }
    }

    public void onDirective(Directive directive, long nowUs) {
        if (replica != null) {
            replica.onDirective(directive, nowUs);
        }
    }

    public void onEpochs(EpochView view, long nowUs) {
        failures.onEpochs(view);
        if (replica != null) {
            replica.onEpochs(view, nowUs);
        } else if (role() == Role.JOINING) {
            joiner.onEpochs(view, failures.isAllOnRecord(), nowUs);
        }
    }

    /** The world's checkpoint, or null if it has never run. */
    public void onCheckpoint(@Nullable Snapshot checkpoint, long nowUs) {
        if (role() == Role.JOINING) {
            joiner.founding()
                    .ifPresent(epoch -> guarded(nowUs, () -> {
                        history = epoch.getNumber();
                        environment.rules().requireFit(settings.getExchange());
                        boolean afterFailure =
                                checkpoint != null && failures.last().getHistory() >= checkpoint.getHistory();
                        WorldState<A, I> state = snapshots.found(
                                checkpoint,
                                WorldSettingsRules.checked(settings),
                                history,
                                afterFailure ? failures.last().getSuspectsList() : List.of());
                        begin(
                                epoch.getMembers(0),
                                epoch,
                                state,
                                RoundPhase.startUs(world.getId(), state.schedule(), state.round(), nowUs),
                                nowUs);
                    }));
        }
    }

    /** A checkpoint that this engine wrote has landed. */
    public void onStored(long ofHistory, long round, long nowUs) {
        if (replica != null && ofHistory == history) {
            replica.onStored(round, nowUs);
        }
    }

    /** The member that the process's lease is to cover, or 0. Ask after each tick. */
    public long leasedMember() {
        return lease.member();
    }

    public void onLease(LeaseHolder.Grant grant, long nowUs) {
        lease.offer(grant);
        if (replica != null) {
            replica.onLease(grant.epoch(), nowUs);
        } else {
            joiner.onLease(nowUs);
        }
    }

    /** Takes the time that the engine's thread has been busy since the last call. */
    public void onWorked(long busyUs) {
        if (replica != null) {
            replica.load().worked(busyUs);
            environment.lag().onWorked(busyUs);
        }
    }

    /** Describes a failure of the round that is running. Any thread may call this, also while the engine's own is stuck. */
    public WorldFailure describeFailure(Throwable cause) {
        WorldReplica<A, I> current = replica;
        return WorldFailures.describe(cause, history, current == null ? List.of() : current.commandingSessions());
    }

    /** Puts a failure on record: this engine's, or that of the one whose place it takes. */
    public void onFailure(WorldFailure failure, long nowUs) {
        metrics.count(RefereeMetrics.Activity.FAILURES);
        failures.report(failure, nowUs);
    }

    /** The world's stored settings have changed. Some apply at once, and the rest when the world next starts. */
    public void onSettings(WorldSettings stored) {
        settings = stored;
        applySettingsAtUs = Long.MIN_VALUE;
    }

    /** The world as operators see it. */
    public Survey.Builder survey(boolean withPlayers, long nowUs) {
        WorldStatus now = status;
        Counters<RefereeMetrics.Activity> activity = metrics.activity();
        Survey.Builder survey = Survey.newBuilder()
                .setWorld(world.getId())
                .setPhase(now.phase().name())
                .setEpoch(now.epoch())
                .setRound(now.round())
                .setConfirmedRound(now.confirmedRound())
                .setRoundUs(now.roundUs())
                .setLocalPlayers(now.localPlayers())
                .setEgressBytes(activity.get(RefereeMetrics.Activity.EGRESS_BYTES))
                .setStateMismatches(activity.get(RefereeMetrics.Activity.STATE_MISMATCHES))
                .putAllReversions(metrics.reversions().snapshot());
        if (replica != null) {
            replica.survey(survey, withPlayers, nowUs);
        }
        return survey;
    }

    /** Moves the players to other mirrors and leaves the world. The phase is GONE a few seconds later at most. */
    public void drain(long nowUs) {
        draining = true;
        if (replica != null) {
            replica.drain(nowUs);
        }
    }

    /** Does what is due, and returns when to call again. */
    public long tick(long nowUs) {
        long deadlineUs = nowUs + IDLE_US;
        WorldReplica<A, I> current = replica;
        if (current != null && !current.hasEnded()) {
            try {
                if (nowUs >= applySettingsAtUs) {
                    // Again and again, since this mirror may become the oldest, whose job it is.
                    applySettingsAtUs = nowUs + IDLE_US;
                    current.onSettings(settings);
                }
                deadlineUs = current.tick(nowUs);
            } catch (RuntimeException | VirtualMachineError | LinkageError | AssertionError e) {
                fail(e, nowUs);
                deadlineUs = nowUs;
            }
        }
        if (current != null && current.hasEnded()) {
            replica = null;
            joinAgain(nowUs);
        }
        failures.tick(nowUs);
        switch (role()) {
            case JOINING -> {
                deadlineUs = joiner.tick(nowUs);
                status = WorldStatus.away(WorldStatus.Phase.JOINING);
            }
            case MEMBER -> status = statusOf(requireNonNull(replica), nowUs);
            case GIVEN_UP -> {
                lease.setMember(0);
                status = WorldStatus.away(WorldStatus.Phase.FAILED);
            }
            case GONE -> {
                lease.setMember(0);
                status = WorldStatus.away(WorldStatus.Phase.GONE);
            }
        }
        if (replica != null) {
            environment
                    .lag()
                    .onTick(nowUs - Math.min(nowUs, dueAtUs), replica.load().workUs());
            environment
                    .lag()
                    .sample(replica.state().settings().getMinRoundUs(), status.roundUs(), status.players() > 0, nowUs);
        }
        dueAtUs = Math.max(nowUs, deadlineUs);
        batchesAwaited = replica == null ? 0 : replica.batchesAwaited();
        return deadlineUs;
    }

    /** A player's last ten minutes here. Any thread may call this. */
    public LagReport lagOf(long account, long nowUs) {
        return environment.lag().report(account, nowUs);
    }

    private WorldStatus statusOf(WorldReplica<A, I> member, long nowUs) {
        return member.status(
                draining
                        ? WorldStatus.Phase.DRAINING
                        : member.isServing(nowUs) ? WorldStatus.Phase.SERVING : WorldStatus.Phase.JOINING);
    }

    /** How many other members' batches a round needs before any of them is of use. Any thread may call this. */
    public int batchesAwaited() {
        return batchesAwaited;
    }

    /** As of the last tick. Any thread may call this. */
    public WorldStatus status() {
        return status;
    }

    /** The world's true state while this mirror is a member, for the simulator's checks. */
    public Optional<WorldState<A, I>> state() {
        return Optional.ofNullable(replica).map(WorldReplica::state);
    }

    private void joinAgain(long nowUs) {
        rejoinWaitUs =
                nowUs - memberSinceUs > SETTLED_US ? 0 : Math.min(MAX_REJOIN_WAIT_US, 2 * rejoinWaitUs + 250_000);
        joiner = new WorldJoiner(world.getId(), output, entropy, mirror, lease, nowUs + rejoinWaitUs);
    }

    private Role role() {
        return replica != null
                ? Role.MEMBER
                : draining ? Role.GONE : failures.isGivenUp() ? Role.GIVEN_UP : Role.JOINING;
    }

    private WorldReplica<A, I> begin(Member self, Epoch epoch, WorldState<A, I> state, long worldUs, long nowUs) {
        WorldReplica<A, I> created =
                new WorldReplica<>(environment, new WorldReplica.Start<>(self, epoch, state, worldUs), nowUs);
        replica = created;
        output.log("joined epoch " + epoch.getNumber() + " after round " + state.round(), null);
        return created;
    }

    private void guarded(long nowUs, Runnable gameCode) {
        memberSinceUs = nowUs;
        try {
            gameCode.run();
        } catch (RuntimeException | VirtualMachineError | LinkageError | AssertionError e) {
            fail(e, nowUs);
        }
    }

    private void fail(Throwable cause, long nowUs) {
        WorldFailure failure = describeFailure(cause);
        output.log("the world has stopped, since " + failure.getSummary(), cause);
        onFailure(failure, nowUs);
        if (replica != null) {
            replica.halt(nowUs);
        } else {
            joinAgain(nowUs);
        }
    }
}
