package dev.ems.referee.engine;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Handover;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.epoch.Seeker;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.WorldState;
import java.net.InetSocketAddress;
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
    /** A stay this long was a good one, and the next rejoin need not wait. */
    private static final long SETTLED_US = 30_000_000;

    private final Context<A, I> context;
    private final Member mirror;
    private final Snapshots<A, I> snapshots;
    private WorldSettings settings;
    private Seeker seeker;
    private @Nullable Stay<A, I> stay;
    private @Nullable Refusal failure;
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
        this.seeker = new Seeker(context, mirror, nowUs);
    }

    /** A hello that has passed the {@link Doorkeeper}. The connection's number must be unused and hard to guess. */
    public void onHello(int connection, Hello hello, TicketBody ticket, long nowUs) {
        if (stay != null && stay.isServing(nowUs)) {
            stay.rounds().connections.onHello(connection, hello, ticket);
        } else {
            context.turnAway(
                    connection,
                    failure != null
                            ? failure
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
        if (stay != null) {
            stay.onEpochs(view, nowUs);
        } else if (isSeeking()) {
            seeker.onEpochs(view, nowUs);
        }
    }

    /** The world's checkpoint, or null if it has never run. */
    public void onCheckpoint(@Nullable Snapshot checkpoint, long nowUs) {
        if (isSeeking()) {
            seeker.founding()
                    .ifPresent(epoch -> guarded(nowUs, () -> {
                        WorldState<A, I> state =
                                snapshots.found(checkpoint, Settings.checked(settings), epoch.getNumber());
                        begin(
                                epoch.getMembers(0),
                                epoch,
                                state,
                                state.schedule().closeUs(state.round()),
                                nowUs);
                    }));
        }
    }

    public void onSaved(AvatarSave save, long nowUs) {
        if (stay != null) {
            stay.onSaved(save);
        }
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
            stay.retire(nowUs);
        }
    }

    /** Does what is due, and returns when to call again. */
    public long tick(long nowUs) {
        long deadlineUs = nowUs + IDLE_US;
        Stay<A, I> current = stay;
        if (current != null && !current.isOver()) {
            try {
                deadlineUs = current.tick(nowUs);
            } catch (RuntimeException | StackOverflowError | LinkageError | AssertionError e) {
                fail(e, nowUs);
            }
        }
        if (current != null && current.isOver()) {
            stay = null;
            rejoinWaitUs =
                    nowUs - stayedSinceUs > SETTLED_US ? 0 : Math.min(MAX_REJOIN_WAIT_US, 2 * rejoinWaitUs + 250_000);
            seeker = new Seeker(context, mirror, nowUs + rejoinWaitUs);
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
                    draining
                            ? WorldStatus.Phase.GONE
                            : failure != null ? WorldStatus.Phase.FAILED : WorldStatus.Phase.JOINING);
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

    private boolean isSeeking() {
        return stay == null && failure == null && !draining;
    }

    private Stay<A, I> begin(Member self, Epoch epoch, WorldState<A, I> state, long worldUs, long nowUs) {
        Stay<A, I> begun = new Stay<>(context, self, epoch, state, worldUs, nowUs);
        stay = begun;
        stayedSinceUs = nowUs;
        context.output().log("joined epoch " + epoch.getNumber() + " after round " + state.round(), null);
        return begun;
    }

    private void guarded(long nowUs, Runnable gameCode) {
        try {
            gameCode.run();
        } catch (RuntimeException | LinkageError e) {
            fail(e, nowUs);
        }
    }

    private void fail(Throwable cause, long nowUs) {
        failure = Refused.refusal(
                Cause.GAME_FAILED,
                "the world has stopped on " + cause.getClass().getSimpleName() + "; the referee's log has the rest");
        context.output().log("the world has stopped", cause);
        if (stay != null) {
            stay.rounds().connections.closeAll(failure, nowUs);
            stay = null;
        }
    }
}
