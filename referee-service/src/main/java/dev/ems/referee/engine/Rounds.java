package dev.ems.referee.engine;

import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.bucket.Confirmations;
import dev.ems.referee.engine.bucket.HashLedger;
import dev.ems.referee.engine.bucket.RoundLoad;
import dev.ems.referee.engine.bucket.StateHistory;
import dev.ems.referee.engine.bucket.WorldClock;
import dev.ems.referee.engine.connection.Connections;
import dev.ems.referee.engine.connection.Moment;
import dev.ems.referee.engine.epoch.MemberLease;
import dev.ems.referee.engine.epoch.Post;
import dev.ems.referee.engine.epoch.Roster;
import dev.ems.referee.engine.interest.EventLog;
import dev.ems.referee.engine.recording.Recorder;
import dev.ems.referee.engine.trailing.TrailingStates;
import dev.ems.referee.engine.witness.WitnessDesk;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.Outcome;
import dev.ems.referee.engine.world.Resident;
import dev.ems.referee.engine.world.Snapshots;
import dev.ems.referee.engine.world.WorldState;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The round loop of one member: close a round, send its batch, run each bucket once it is whole, publish. */
final class Rounds<A extends Record, I extends Record> {
    /** While the world is stalled, a mirror closes this many rounds and then waits too. */
    private static final int MAX_UNRUN_ROUNDS = 200;

    /** Batches stay this long after they are confirmed, for a member that is joining. */
    private static final long KEEP_BATCHES_US = 10_000_000;

    private static final int MAX_ACTIONS = 4096;

    /** A tick runs buckets for about this long, and no more than this many, so that players are heard while it catches up. */
    private static final long TICK_WORK_US = 20_000;

    private static final int BUCKETS_PER_TICK = 32;

    final WorldState<A, I> state;
    final Connections<A, I> connections;
    final WitnessDesk desk;
    final HashLedger ledger;
    final Post post;
    final Recorder<A, I> recorder;
    final EventLog events;
    final RoundLoad load;
    final Confirmations confirmations = new Confirmations();

    private final Context<A, I> context;
    private final Roster roster;
    private final BatchLog log;
    private final WorldClock clock;
    private final BucketRunner<A, I> runner;
    private final Snapshots<A, I> snapshots;
    private final TrailingStates<A, I> trailing;
    private final GameFaultLog faultLog;
    private final StateHistory<A, I> history;
    private final MemberLease lease;
    private final List<Action> actions = new ArrayList<>();
    private final long startRound;
    private long nextToClose;
    private long wholeRound;
    private long flushedUs;
    private long ranUs;

    /** The last round with something that a player gets only once it is confirmed. */
    private long awaitedRound;

    private long flushedRound;

    /** The newest round on which all members agree. It is confirmed too, unless the lease has run out. */
    private long agreedRound;

    private long storedRound;

    /** The last round with a leave, a bar or a command that waits for a checkpoint. */
    private long awaitedStoreRound;

    /** A round has failed, and may have left the state half run. */
    private boolean halted;

    /** For whoever has to say what a round that failed or hung was doing. */
    private volatile List<Long> commandingSessions = List.of();

    Rounds(
            Context<A, I> context,
            WorldState<A, I> state,
            Snapshots<A, I> snapshots,
            Roster roster,
            BatchLog log,
            WorldClock clock,
            MemberLease lease,
            long nowUs) {
        this.lease = lease;
        this.history = new StateHistory<>(context.rules(), context.dice(), state, nowUs);
        boolean founding = roster.number() == state.history();
        this.load = new RoundLoad(
                state,
                founding
                        && state.schedule().latest().getRoundUs()
                                > state.settings().getMinRoundUs(),
                nowUs);
        this.context = context;
        this.state = state;
        this.snapshots = snapshots;
        this.roster = roster;
        this.log = log;
        this.clock = clock;
        this.runner = new BucketRunner<>(context.rules(), context.dice());
        this.faultLog = new GameFaultLog(context.output(), context.metrics().activity());
        state.foundingNotes().forEach(note -> context.output().log(note, null));
        this.recorder = new Recorder<>(context, state, roster, confirmations);
        this.ledger = new HashLedger(
                state.round(), state.hash(), () -> context.count(RefereeMetrics.Activity.STATE_MISMATCHES));
        this.post = new Post(
                context,
                roster,
                ledger,
                progress -> progress.setStoredRound(storedRound)
                        .setNeededRoundUs(load.ownNeedUs())
                        .setHalted(halted));
        this.desk = new WitnessDesk(context, state, roster.self().getMirror(), this::submit);
        this.events = new EventLog(state, () -> context.drop(Drop.OVERFLOW));
        this.connections = new Connections<>(context, state, roster.self().getId(), desk, confirmations, events);
        this.trailing = new TrailingStates<>(context, state, runner, roster, log, connections::foretell);
        this.nextToClose = Math.max(state.round() + 1, roster.self().getFirstRound());
        this.wholeRound = state.round();
        this.startRound = state.round();
        this.flushedUs = nowUs;
        this.ranUs = nowUs;
    }

    Moment moment(long nowUs) {
        long worldUs = clock.worldUs(nowUs);
        return new Moment(
                nowUs,
                worldUs,
                Math.max(nextToClose, state.schedule().roundAt(worldUs)),
                confirmations.round(),
                storedRound,
                state.schedule());
    }

    /** When a round last ran. */
    long ranUs() {
        return ranUs;
    }

    long agreedRound() {
        return agreedRound;
    }

    long storedRound() {
        return storedRound;
    }

    /** Returns whether it is news. */
    boolean noteStored(long round) {
        if (round <= storedRound) {
            return false;
        }
        boolean awaited = isCheckpointAwaited();
        storedRound = round;
        if (awaited && !halted) {
            post.broadcast(Mrr.newBuilder());
            flushedUs = Long.MIN_VALUE / 2;
        }
        return true;
    }

    boolean isCheckpointAwaited() {
        return awaitedStoreRound > storedRound;
    }

    void halt() {
        halted = true;
    }

    boolean isHalted() {
        return halted;
    }

    /** Any thread may ask. */
    List<Long> commandingSessions() {
        return commandingSessions;
    }

    /** A copy of the state after a recent round. */
    Optional<WorldState<A, I>> stateAfter(long round) {
        return !halted && round == state.round() ? Optional.of(state.copy()) : history.after(round);
    }

    /** Puts an action into this mirror's next batch. */
    void submit(Action action) {
        if (actions.size() < MAX_ACTIONS) {
            actions.add(action);
        } else {
            context.drop(Drop.OVERFLOW);
        }
    }

    void receive(Batch batch) {
        if (batch.getRound() > state.round() + 2 * HashLedger.ROUNDS) {
            context.drop(Drop.OVERFLOW);
        } else if (log.add(batch)) {
            relayEarly(batch);
        }
    }

    private void relayEarly(Batch batch) {
        if (!halted && !state.settings().getRelayAfterBucket() && roster.isTrusted(batch.getMember())) {
            connections.relay(batch);
        }
    }

    /** Does all that is due, and returns the next deadline. */
    long advance(long nowUs) {
        if (halted) {
            confirm(nowUs);
            return Long.MAX_VALUE;
        }
        long worldUs = clock.worldUs(nowUs);
        closeThrough(Math.min(state.schedule().roundAt(worldUs) - 1, state.round() + MAX_UNRUN_ROUNDS));
        long delayUs = state.settings().getBucketDelayUs();
        boolean news = trailing.advance(worldUs);
        long announcedRound = awaitedRound;
        List<Batch> bucket = runnable(worldUs - delayUs);
        for (int ran = 0; bucket != null && ran < BUCKETS_PER_TICK && ran * load.nextWorkUs() < TICK_WORK_US; ran++) {
            run(bucket, nowUs);
            news = true;
            bucket = runnable(worldUs - delayUs);
        }
        if (awaitedRound > announcedRound) {
            // The hash would otherwise wait a round for the next batch.
            post.broadcast(Mrr.newBuilder());
        }
        // Relays go when the last batch of a round is in, so that one datagram carries all of a client's neighbours.
        wholeRound = Math.max(wholeRound, state.round());
        while (!state.settings().getRelayAfterBucket()
                && wholeRound + 1 < nextToClose
                && roster.bucket(wholeRound + 1) != null) {
            wholeRound++;
            news = true;
        }
        confirm(nowUs);
        news |= awaitedRound > flushedRound && confirmations.round() > flushedRound;
        if (news || nowUs - flushedUs > state.schedule().lengthUs(nextToClose) * 3L / 2) {
            flushedRound = confirmations.round();
            flushedUs = nowUs;
            connections.flush(moment(nowUs));
        }
        desk.tick(nowUs);

        long nextUs = Math.min(
                trailing.dueUs(), state.schedule().closeUs(state.schedule().roundAt(worldUs)));
        long dueUs = state.schedule().closeUs(state.round() + 1) + delayUs;
        return bucket != null ? nowUs : clock.localUs(dueUs > worldUs ? Math.min(nextUs, dueUs) : nextUs);
    }

    private void confirm(long nowUs) {
        agreedRound = Math.max(agreedRound, ledger.agreedRound(roster.others()));
        if (lease.isHeld(roster.number(), nowUs)) {
            confirmations.confirm(agreedRound);
        }
    }

    /** Sends this mirror's batches up to a round. */
    void closeThrough(long round) {
        for (; nextToClose <= round; nextToClose++) {
            Batch.Builder builder = Batch.newBuilder()
                    .setMember(roster.self().getId())
                    .setRound(nextToClose)
                    .addAllActions(actions);
            actions.clear();
            connections.fill(builder);
            if (state.settings().getExchange() != Exchange.OPEN) {
                builder.setUnrunRounds((int) Math.max(0, nextToClose - 1 - state.round()));
            }
            Batch batch = builder.build();
            receive(batch);
            post.broadcast(Mrr.newBuilder().setBatch(batch));
        }
    }

    private @Nullable List<Batch> runnable(long closedByUs) {
        long round = state.round() + 1;
        boolean tooFarAhead = round - Math.max(agreedRound, startRound) >= HashLedger.ROUNDS;
        return tooFarAhead || state.schedule().closeUs(round) > closedByUs ? null : roster.bucket(round);
    }

    private void run(List<Batch> bucket, long nowUs) {
        for (Batch batch : bucket) {
            if (connections.relay(batch)) {
                // The relay had fallen behind this member, so it passed over the batches that came since.
                log.after(batch.getMember(), batch.getRound()).forEach(this::relayEarly);
            }
        }
        context.metrics()
                .activity()
                .add(RefereeMetrics.Activity.MOVES, state.players().size());
        boolean toStore = noteCommands(bucket);
        Outcome outcome = runner.run(state, bucket);
        long hash = snapshots.advanceHash(state);
        ledger.record(state.round(), hash);
        history.ran(state, bucket, agreedRound, nowUs);
        commandingSessions = List.of();
        recorder.ran(bucket, hash);
        awaitedStoreRound = toStore
                        || !outcome.endings().isEmpty()
                        || !outcome.admissions().stream().allMatch(admission -> admission.refusal() == null)
                ? state.round()
                : awaitedStoreRound;
        awaitedRound = outcome.emissions().isEmpty() ? Math.max(awaitedRound, awaitedStoreRound) : state.round();
        ranUs = nowUs;
        context.output().ran(state, bucket, outcome);
        context.count(RefereeMetrics.Activity.ROUNDS);
        faultLog.ran(state.round(), outcome, nowUs);
        context.metrics().activity().add(RefereeMetrics.Activity.DEAD_RECKONED, outcome.deadReckoned());
        context.metrics().activity().add(RefereeMetrics.Activity.REFUSED_INPUTS, outcome.refusedInputs());
        outcome.plays()
                .forEach(play -> context.count(
                        play.inputs().isEmpty() ? RefereeMetrics.Activity.FORFEITS : RefereeMetrics.Activity.TURNS));
        desk.ran(outcome, nowUs);
        trailing.overrule();
        connections.ran(outcome, moment(nowUs));
        trailing.check(outcome);
    }

    /** Notes whose commands a bucket holds, and returns whether an action in it waits for a checkpoint. */
    private boolean noteCommands(List<Batch> bucket) {
        boolean toStore = false;
        Set<Long> sessions = new TreeSet<>();
        for (Batch batch : bucket) {
            for (Action action : batch.getActionsList()) {
                toStore |= action.hasBar() || action.getCommand().getCommand().getStored();
                Resident<A, I> sender = state.player(action.getCommand().getPlayer());
                if (sender != null) {
                    sessions.add(sender.identity().getSession());
                }
            }
        }
        commandingSessions = List.copyOf(sessions);
        return toStore;
    }

    void forgetOldBatches() {
        long round = state.schedule().roundAfter(agreedRound, -KEEP_BATCHES_US);
        log.forgetBefore(round);
        roster.forgetBefore(round);
        events.forgetExpired(agreedRound);
    }
}
