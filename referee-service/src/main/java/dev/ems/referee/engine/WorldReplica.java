package dev.ems.referee.engine;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Handover;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Prepare;
import dev.ems.protocol.internal.proto.Progress;
import dev.ems.protocol.internal.proto.Promise;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.Deadlines;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.referee.engine.bucket.BatchLog;
import dev.ems.referee.engine.bucket.CheckpointProgress;
import dev.ems.referee.engine.bucket.ConfirmationQueue;
import dev.ems.referee.engine.bucket.ControlActionQueue;
import dev.ems.referee.engine.bucket.RoundLoadEstimator;
import dev.ems.referee.engine.bucket.StateHashComparer;
import dev.ems.referee.engine.bucket.StateHistory;
import dev.ems.referee.engine.bucket.WorldClock;
import dev.ems.referee.engine.connection.ClientConnections;
import dev.ems.referee.engine.connection.ConnectionFactory;
import dev.ems.referee.engine.connection.WorldTimeSnapshot;
import dev.ems.referee.engine.epoch.EpochProposer;
import dev.ems.referee.engine.epoch.FailureDetector;
import dev.ems.referee.engine.epoch.Membership;
import dev.ems.referee.engine.epoch.MirrorMessenger;
import dev.ems.referee.engine.epoch.RoundConfirmer;
import dev.ems.referee.engine.exchange.TurnMessageArchive;
import dev.ems.referee.engine.interest.EventLog;
import dev.ems.referee.engine.interest.ViewPublisher;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.recording.MatchRecorder;
import dev.ems.referee.engine.trailing.TrailingStates;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.WorldState;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One mirror's copy of a world, from its first state until it drains or is left out. It builds the parts, and routes inputs to them. */
final class WorldReplica<A extends Record, I extends Record> {
    private static final long HOUSEKEEP_EVERY_US = 50_000;
    private static final long TIDY_EVERY_US = 1_000_000;

    /** Batches stay this long after they are confirmed, for a member that is joining. */
    private static final long KEEP_BATCHES_US = 10_000_000;

    /** Longer than a failover. A mirror that is stalled this long may be cut off, so its players try another. */
    private static final long STALL_TIMEOUT_US = 2_500_000;

    /** A member that has not caught up by now has lost those it was catching up with. */
    private static final long CATCH_UP_TIMEOUT_US = 10_000_000;

    /** A leaving member sends its batches this far ahead, so that nobody waits for the epoch without it. */
    private static final long LEAVE_AHEAD_US = 1_500_000;

    /** Where a replica begins: a checkpoint, or another member's snapshot. */
    record Start<A extends Record, I extends Record>(Member self, Epoch epoch, WorldState<A, I> state, long worldUs) {}

    private final RefereeOutput output;
    private final RefereeMetrics metrics;
    private final WorldState<A, I> state;
    private final SnapshotCodec<A, I> snapshots;
    private final Membership membership;
    private final WorldClock clock;
    private final ControlActionQueue actions;
    private final CheckpointProgress checkpoints = new CheckpointProgress();
    private final StateHashComparer hashes;
    private final RoundConfirmer confirmer;
    private final RoundLoadEstimator load;
    private final OverloadControl overload;
    private final MirrorMessenger messenger;
    private final EventLog events;
    private final ClientConnections<A, I> connections;
    private final BatchReplicator batches;
    private final MatchRecorder<A, I> recorder;
    private final RoundProcessor<A, I> executor;
    private final RoundLoop<A, I> loop;
    private final DirectiveHandler directives;
    private final FailureDetector failureDetector;
    private final EpochProposer proposer;
    private final Checkpointer<A, I> checkpointer;
    private final UnsavedLeaverCount unsaved;
    private final IdlePause pause;
    private final KeepAliveSender keepAlives;
    private final EpochAdopter epochs;

    private ReplicaState lifecycle = ReplicaState.ACTIVE;
    /** Null while it is active. */
    private @Nullable ReplicaShutdown<A, I> shutdown;

    private long membershipCheckAtUs = Long.MIN_VALUE;
    private long pruneAtUs = Long.MIN_VALUE;

    WorldReplica(EngineEnvironment<A, I> engine, Start<A, I> start, long nowUs) {
        WorldDefinition world = engine.world();
        GameRules<A, I> rules = engine.rules();
        output = engine.output();
        metrics = engine.metrics();
        state = start.state;
        snapshots = new SnapshotCodec<>(rules);
        unsaved = new UnsavedLeaverCount(state);
        clock = new WorldClock(world.getId(), start.worldUs, nowUs);
        actions = new ControlActionQueue(() -> metrics.drop(DropReason.OVERFLOW));
        engine.lease().setMember(start.self.getId());
        Consumer<String> logLine = line -> output.log(line, null);
        state.foundingNotes().forEach(logLine);

        BatchLog log = new BatchLog();
        ConfirmationQueue confirmations = new ConfirmationQueue();
        membership = new Membership(start.self, start.epoch, log);
        hashes = new StateHashComparer(
                state.round(), state.hash(), () -> metrics.count(RefereeMetrics.Activity.STATE_MISMATCHES));
        confirmer = new RoundConfirmer(hashes, membership, engine.lease(), confirmations);
        load = new RoundLoadEstimator(state, membership.number() == state.history(), nowUs);
        overload = new OverloadControl(state, load, actions, logLine);
        messenger = new MirrorMessenger(world.getId(), output, membership, hashes, this::addProgress);
        failureDetector = new FailureDetector(membership, hashes, nowUs);
        proposer =
                new EpochProposer(output, engine.entropy(), membership, failureDetector, messenger, log, this::promise);

        MasterReporter reporter = new MasterReporter(
                world.getId(),
                rules,
                engine.signatures(),
                metrics,
                state,
                start.self.getMirror(),
                actions::submit,
                output::toMaster);
        TurnMessageArchive archive = new TurnMessageArchive(state, reporter);
        ViewPublisher<A, I> publisher = new ViewPublisher<>(rules, metrics, state, world.getSecret());
        ConnectionFactory<A, I> factory = new ConnectionFactory<>(
                rules, engine.signatures(), engine.entropy(), output, metrics, state, reporter, archive, engine.lag());
        events = new EventLog(state, () -> metrics.drop(DropReason.OVERFLOW));
        connections = new ClientConnections<>(
                rules, output, metrics, state, start.self.getId(), reporter, confirmations, events, publisher, factory);
        connections.setMirrors(membership.members());
        directives = new DirectiveHandler(state, actions, reporter, connections, publisher, load, metrics);

        ByteString seed = BucketRunner.randomSeedOf(world);
        BucketRunner<A, I> runner = new BucketRunner<>(rules, seed);
        StateHistory<A, I> history = new StateHistory<>(rules, seed, state, nowUs);
        TrailingStates<A, I> trailing =
                new TrailingStates<>(metrics, state, runner, membership, log, connections::sendEarlyCorrection);
        recorder = new MatchRecorder<>(world, rules, output::record, state, membership, confirmations);
        batches =
                new BatchReplicator(state, membership, log, actions, messenger, connections, hashes::isHalted, metrics);
        executor =
                new RoundProcessor<>(state, runner, snapshots, hashes, history, recorder, checkpoints, output, metrics);
        pause = new IdlePause(state, clock, log, confirmer, checkpoints, this::hasNothingToDo);
        keepAlives = new KeepAliveSender(membership, messenger, clock, batches, pause);
        epochs = new EpochAdopter(output, metrics, membership, messenger, logLine, this::onAdopted);
        loop = new RoundLoop<>(
                state,
                clock,
                batches,
                executor,
                trailing,
                confirmer,
                checkpoints,
                connections,
                reporter,
                archive,
                load,
                pause,
                nowUs);
        checkpointer =
                new Checkpointer<>(state, snapshots, membership, confirmations, checkpoints, actions, output, nowUs);
    }

    private void addProgress(Progress.Builder progress) {
        progress.setStoredRound(checkpoints.storedRound()).setNeededRoundUs(load.ownNeedUs());
    }

    /** Takes what came with the snapshot that this replica began with. */
    void onHandover(Handover handover) {
        handover.getBatchesList().forEach(batches::receive);
        handover.getEventsList().forEach(events::keep);
    }

    void onHello(int connection, Hello hello, TicketBody ticket) {
        connections.onHello(connection, hello, ticket);
    }

    void onControlClosed(int connection, long nowUs) {
        connections.onControlClosed(connection, nowUs);
    }

    void onDatagram(@Nullable InetSocketAddress from, DatagramHeader header, byte[] datagram, long nowUs) {
        connections.onDatagram(from, header, datagram, loop.time(nowUs));
    }

    void onDirective(Directive directive, long nowUs) {
        if (!hashes.isHalted()) {
            wake(nowUs);
            directives.onDirective(directive, loop.time(nowUs));
        }
    }

    void onSettings(WorldSettings wanted) {
        WorldSettings running = state.settings();
        if (membership.isOldest()
                && !WorldSettingsRules.changedWhileRunning(running, wanted).equals(running)) {
            actions.submit(Action.newBuilder().setSettings(wanted).build());
        }
    }

    void onStored(long round, long nowUs) {
        checkpointer.onStored(round, loop.onStored(round), loop.time(nowUs));
        membershipCheckAtUs = shutdown == null ? membershipCheckAtUs : nowUs;
    }

    int batchesAwaited() {
        return state.settings().getTrailingStates() > 0 ? 0 : membership.othersIn(state.round() + 1);
    }

    RoundLoadEstimator load() {
        return load;
    }

    void onMrr(Mrr message, long nowUs) {
        epochs.hearOf(message.getEpoch(), nowUs);
        if (!message.hasBatch() && !message.hasClock() && message.getBodyCase() != Mrr.BodyCase.BODY_NOT_SET) {
            wake(nowUs);
        }
        if (message.hasEnlist()) {
            failureDetector.onJoinRequest(message.getEnlist(), nowUs);
            messenger.send(message.getEnlist().getMember(), Mrr.newBuilder());
            return;
        }
        Member sender = membership.other(message.getSender()).orElse(null);
        if (sender == null || message.getReceiver() != membership.self().getId()) {
            return;
        }
        failureDetector.onMessage(sender.getId(), message.hasRetire(), nowUs);
        if (message.hasProgress()) {
            hashes.onProgress(sender.getId(), message.getProgress());
            load.onNeedOf(sender.getId(), message.getProgress().getNeededRoundUs());
            onStored(message.getProgress().getStoredRound(), nowUs);
        }
        switch (message.getBodyCase()) {
            case BATCH -> batches.receive(message.getBatch());
            case RESEND_FROM -> batches.resend(sender, message.getResendFrom());
            case PREPARE -> {
                if (message.getEpoch() == membership.number()) {
                    messenger.send(sender, Mrr.newBuilder().setPromise(promise(message.getPrepare(), nowUs)));
                }
            }
            case PROMISE -> proposer.onPromise(sender.getId(), message.getPromise(), nowUs);
            case SNAPSHOT_REQUEST -> handOver(sender, nowUs);
            case CLOCK -> keepAlives.onClockProbe(sender, message.getClock(), state.schedule(), nowUs);
            case ENLIST, HANDOVER, RETIRE, BODY_NOT_SET -> {}
        }
    }

    private void handOver(Member to, long nowUs) {
        if (lifecycle.isSound()) {
            Handover.Builder handover = Handover.newBuilder()
                    .setSnapshot(snapshots.take(state))
                    .addAllEvents(events.all())
                    .setWorldTimeUs(clock.worldUs(nowUs));
            batches.addTo(handover);
            messenger.send(to, Mrr.newBuilder().setHandover(handover));
        }
    }

    private Promise promise(Prepare prepare, long nowUs) {
        return membership.promise(prepare, state.round(), confirmer.agreedRound(), nowUs);
    }

    void onLease(long storedEpoch, long nowUs) {
        epochs.hearOf(storedEpoch, nowUs);
        if (storedEpoch < membership.number()) { // The database has lost writes, which the next checkpoint makes again.
            wake(nowUs);
        }
    }

    void onMirrorRefused(String address) {
        failureDetector.onRefused(address);
        membershipCheckAtUs = Long.MIN_VALUE;
    }

    void onEpochs(EpochView view, long nowUs) {
        if (!hasEnded()) {
            epochs.follow(view, nowUs)
                    .ifPresent(next -> end("epoch " + next.getNumber() + " goes on without this mirror", nowUs));
        }
        proposer.databaseSeen(nowUs);
        membershipCheckAtUs = Math.min(membershipCheckAtUs, nowUs);
    }

    private void onAdopted(long nowUs) {
        wake(nowUs);
        hashes.retain(membership.others());
        load.retain(membership.others());
        connections.setMirrors(membership.members());
        failureDetector.epochChanged(nowUs);
        proposer.epochChanged();
        checkpointer.epochChanged();
    }

    private void wake(long nowUs) {
        if (pause.isStopped()) {
            pause.disturb();
            loop.resumeOrPause(nowUs);
            keepAlives.hurry();
        }
    }

    private boolean hasNothingToDo() {
        return shutdown == null
                && actions.isEmpty()
                && connections.isEmpty()
                && failureDetector.isAllWell()
                && membership.isSettledBy(state.round());
    }

    long tick(long nowUs) {
        long deadlineUs = loop.advance(nowUs);
        if (pause.isSettled()) {
            return deadlineUs;
        }
        if (nowUs >= membershipCheckAtUs) {
            membershipCheckAtUs = nowUs + HOUSEKEEP_EVERY_US / 2;
            housekeep(nowUs);
        }
        if (shutdown == null && hasCaughtUp() && !pause.isStopped()) {
            checkpointer.tick(nowUs);
        }
        // A round that closes before then brings its own tick.
        return Math.min(deadlineUs, Deadlines.next(membershipCheckAtUs, HOUSEKEEP_EVERY_US) + HOUSEKEEP_EVERY_US / 5);
    }

    private void housekeep(long nowUs) {
        failureDetector.check(state.schedule(), state.round(), nowUs);
        if (nowUs >= pruneAtUs) {
            pruneAtUs = nowUs + TIDY_EVERY_US;
            batches.forgetBefore(state.schedule().roundAfter(confirmer.agreedRound(), -KEEP_BATCHES_US));
            events.forgetExpired(confirmer.agreedRound());
            unsaved.recount();
        }
        keepAlives.tick(shutdown != null, loop.stalledForUs(nowUs), nowUs);
        if (lifecycle.isSound()
                && hashes.isOutvoted(membership.members(), membership.self().getId())) {
            output.keepDiverged(snapshots.take(state));
            output.log(
                    "the state differs from the other mirrors' by round " + state.round()
                            + ", so this mirror will fetch theirs",
                    null);
            // A shutdown that is under way would store this state.
            shutdown = null;
            leave(ReplicaState.DIVERGED, ReplicaShutdown.Reason.DIVERGENCE, nowUs);
        }
        if (shutdown != null) {
            if (!shutdown.tick(nowUs)) {
                end("nobody has answered this mirror's retirement", nowUs);
            }
        } else if (hasCaughtUp()) {
            proposer.tick(state.schedule(), loop.time(nowUs).openRound(), nowUs);
            relieveOverload(loop.time(nowUs));
        } else if (loop.stalledForUs(nowUs) > CATCH_UP_TIMEOUT_US) {
            end("this mirror could not catch up", nowUs);
        }
        if (!isServing(nowUs)) {
            sendPlayersAway("the mirror has lost touch with the others", nowUs);
        }
    }

    private void relieveOverload(WorldTimeSnapshot time) {
        if (overload.needsRestart(time)) {
            leave(ReplicaState.LEAVING, ReplicaShutdown.Reason.OVERLOAD, time.nowUs());
        } else if (membership.isOldest()) {
            overload.adjustRoundLength(time);
        }
    }

    void drain(long nowUs) {
        leave(ReplicaState.LEAVING, ReplicaShutdown.Reason.DRAIN, nowUs);
        requireNonNull(shutdown).hurry();
    }

    /** A round has failed. */
    void halt(long nowUs) {
        if (hashes.isHalted()) {
            end("the world's last good state could not be made again", nowUs);
            return;
        }
        hashes.halt();
        leave(ReplicaState.HALTED, ReplicaShutdown.Reason.FAILURE, nowUs);
    }

    /** Sends the players to other mirrors, and asks those to go on without this one. */
    private void leave(ReplicaState next, ReplicaShutdown.Reason reason, long nowUs) {
        wake(nowUs);
        lifecycle = lifecycle.advanceTo(next);
        if (shutdown != null) {
            return;
        }
        shutdown = new ReplicaShutdown<>(
                output,
                membership,
                failureDetector,
                hashes,
                confirmer,
                checkpoints,
                executor,
                checkpointer,
                load,
                reason,
                nowUs);
        if (!hashes.isHalted()) {
            recorder.flush();
            // What has arrived still counts: the updates in the jitter buffers go into the batches.
            batches.closeThrough(state.schedule().roundAfter(loop.time(nowUs).openRound(), LEAVE_AHEAD_US));
        }
        sendPlayersAway("the mirror is leaving the world", nowUs);
        keepAlives.hurry();
        membershipCheckAtUs = nowUs;
    }

    private void end(String why, long nowUs) {
        lifecycle = lifecycle.advanceTo(ReplicaState.ENDED);
        output.log(why, null);
        sendPlayersAway("the mirror has left the world", nowUs);
    }

    private void sendPlayersAway(String why, long nowUs) {
        connections.closeAll(RefusedException.refusal(Cause.MOVE, why), nowUs);
    }

    boolean hasEnded() {
        return lifecycle == ReplicaState.ENDED;
    }

    /** Until it has run every round that it took no part in, a member may lack some that are confirmed. */
    private boolean hasCaughtUp() {
        return state.round() >= membership.self().getFirstRound() - 1;
    }

    boolean isServing(long nowUs) {
        return hasCaughtUp()
                && lifecycle == ReplicaState.ACTIVE
                && confirmer.holdsLease(nowUs)
                && loop.stalledForUs(nowUs)
                        < STALL_TIMEOUT_US + state.settings().getMaxRoundUs() / 2;
    }

    WorldState<A, I> state() {
        return state;
    }

    /** Any thread may ask. */
    List<Long> commandingSessions() {
        return executor.commandingSessions();
    }

    WorldStatus status(WorldStatus.Phase phase) {
        return new WorldStatus(
                phase,
                membership.number(),
                membership.members().size(),
                state.round(),
                confirmer.confirmedRound(),
                state.schedule().lengthUs(state.round()),
                connections.count(),
                state.players().size(),
                unsaved.get());
    }

    void survey(Survey.Builder survey, boolean withPlayers, long nowUs) {
        survey.setBucketLag(
                        pause.isStopped()
                                ? 0
                                : (int) Math.max(0, loop.time(nowUs).openRound() - 1 - state.round()))
                .setNeededRoundUs(load.neededUs());
        connections.survey(survey, withPlayers);
    }
}
