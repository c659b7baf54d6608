package dev.ems.referee.engine;

import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.bucket.CheckpointProgress;
import dev.ems.referee.engine.bucket.RoundLoadEstimator;
import dev.ems.referee.engine.bucket.StateHashComparer;
import dev.ems.referee.engine.bucket.WorldClock;
import dev.ems.referee.engine.connection.ClientConnections;
import dev.ems.referee.engine.connection.WorldTimeSnapshot;
import dev.ems.referee.engine.epoch.RoundConfirmer;
import dev.ems.referee.engine.exchange.TurnMessageArchive;
import dev.ems.referee.engine.trailing.TrailingStates;
import dev.ems.referee.engine.witness.MasterReporter;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The rounds of one member. Read {@link #advance} from the top: it closes each round whose time is over and sends its batch,
 * runs each bucket that is whole, confirms, and sends the clients what they are owed.
 */
final class RoundLoop<A extends Record, I extends Record> {
    /** While the world is stalled, a mirror closes this many rounds and then waits too. */
    private static final int MAX_UNRUN_ROUNDS = 200;

    /** A tick runs buckets for about this long, and no more than this many, so that players are heard while it catches up. */
    private static final long TICK_WORK_US = 20_000;

    private static final int BUCKETS_PER_TICK = 32;

    private final WorldState<A, I> state;
    private final WorldClock clock;
    private final BatchReplicator batches;
    private final RoundProcessor<A, I> executor;
    private final TrailingStates<A, I> trailing;
    private final RoundConfirmer confirmer;
    private final CheckpointProgress checkpoints;
    private final ClientConnections<A, I> connections;
    private final MasterReporter reporter;
    private final TurnMessageArchive archive;
    private final RoundLoadEstimator load;
    private final IdlePause pause;
    private final long startRound;
    private long flushedAtUs;
    private boolean lastHashSent;
    private long ranAtUs;

    /** The last round with something that a player gets only once it is confirmed. */
    private long awaitedRound;

    /** The confirmed round at the last flush. */
    private long flushedRound;

    RoundLoop(
            WorldState<A, I> state,
            WorldClock clock,
            BatchReplicator batches,
            RoundProcessor<A, I> executor,
            TrailingStates<A, I> trailing,
            RoundConfirmer confirmer,
            CheckpointProgress checkpoints,
            ClientConnections<A, I> connections,
            MasterReporter reporter,
            TurnMessageArchive archive,
            RoundLoadEstimator load,
            IdlePause pause,
            long nowUs) {
        this.pause = pause;
        this.state = state;
        this.clock = clock;
        this.batches = batches;
        this.executor = executor;
        this.trailing = trailing;
        this.confirmer = confirmer;
        this.checkpoints = checkpoints;
        this.connections = connections;
        this.reporter = reporter;
        this.archive = archive;
        this.load = load;
        this.startRound = state.round();
        this.flushedAtUs = nowUs;
        this.ranAtUs = nowUs;
    }

    /** Does all that is due, and returns the next deadline. */
    long advance(long nowUs) {
        if (executor.isHalted()) {
            confirmer.confirm(nowUs);
            return Long.MAX_VALUE;
        }
        resumeOrPause(nowUs);
        long worldUs = clock.worldUs(nowUs);
        if (!pause.isStopped()) {
            batches.closeThrough(Math.min(state.schedule().roundAt(worldUs) - 1, state.round() + MAX_UNRUN_ROUNDS));
        }

        long delayUs = state.settings().getBucketDelayUs();
        boolean news = !pause.isStopped() && trailing.advance(worldUs);
        long announcedRound = awaitedRound;
        List<Batch> bucket = runnable(worldUs - delayUs);
        for (int ran = 0; bucket != null && ran < BUCKETS_PER_TICK && ran * load.nextWorkUs() < TICK_WORK_US; ran++) {
            run(bucket, nowUs);
            news = true;
            bucket = runnable(worldUs - delayUs);
        }
        if (awaitedRound > announcedRound
                || (pause.isStopped() && !lastHashSent && state.round() + 1 == batches.nextToClose())) {
            lastHashSent = pause.isStopped();
            // The hash would otherwise wait a round for the next batch.
            batches.announceProgress();
        }
        news |= batches.hasNewRoundToRelay();

        confirmer.confirm(nowUs);
        news |= awaitedRound > flushedRound && confirmer.confirmedRound() > flushedRound;
        if (news || nowUs - flushedAtUs > state.schedule().lengthUs(batches.nextToClose()) * 3L / 2) {
            flushedRound = confirmer.confirmedRound();
            flushedAtUs = nowUs;
            connections.flush(time(nowUs));
        }
        reporter.tick(nowUs);

        if (pause.isStopped()) {
            return bucket != null ? nowUs : Long.MAX_VALUE;
        }
        long nextAtUs = Math.min(
                trailing.dueAtUs(), state.schedule().closesAtUs(state.schedule().roundAt(worldUs)));
        long dueAtUs = state.schedule().closesAtUs(state.round() + 1) + delayUs;
        return bucket != null ? nowUs : clock.localUs(dueAtUs > worldUs ? Math.min(nextAtUs, dueAtUs) : nextAtUs);
    }

    /** Also call it before an input that uses the world's time. */
    void resumeOrPause(long nowUs) {
        if (pause.update(batches.nextToClose() - 1, nowUs)) {
            ranAtUs = nowUs;
            lastHashSent = false;
            // Any question wakes the others.
            batches.askForLostBatches(true);
        }
    }

    private @Nullable List<Batch> runnable(long closedByUs) {
        long round = state.round() + 1;
        boolean tooFarAhead = round - Math.max(confirmer.agreedRound(), startRound) >= StateHashComparer.ROUNDS;
        return tooFarAhead || state.schedule().closesAtUs(round) > closedByUs ? null : batches.bucket(round);
    }

    private void run(List<Batch> bucket, long nowUs) {
        batches.relayBeforeRunning(bucket);
        RoundOutcome outcome = executor.run(bucket, confirmer.agreedRound(), nowUs);
        awaitedRound = outcome.emissions().isEmpty() && outcome.admissions().isEmpty()
                ? Math.max(awaitedRound, checkpoints.awaitedRound())
                : state.round();
        ranAtUs = nowUs;
        pause.ran(bucket, outcome);
        reporter.ran(outcome, nowUs);
        archive.ran(outcome, nowUs);
        trailing.markEarlyCorrections();
        connections.ran(outcome, time(nowUs));
        connections.takeFault().ifPresent(fault -> executor.onFault(fault, nowUs));
        trailing.check(outcome);
    }

    /** A checkpoint has landed, whichever member wrote it. Returns whether that is news. */
    boolean onStored(long round) {
        if (round <= checkpoints.storedRound()) {
            return false;
        }
        boolean awaited = checkpoints.isAwaited();
        checkpoints.onStored(round);
        if (awaited && !executor.isHalted()) {
            batches.announceProgress();
            flushedAtUs = Long.MIN_VALUE / 2;
        }
        return true;
    }

    WorldTimeSnapshot time(long nowUs) {
        long worldUs = clock.worldUs(nowUs);
        return new WorldTimeSnapshot(
                nowUs,
                worldUs,
                Math.max(batches.nextToClose(), state.schedule().roundAt(worldUs)),
                confirmer.confirmedRound(),
                checkpoints.storedRound(),
                state.schedule());
    }

    /** For how long no round has run, though one should have. */
    long stalledForUs(long nowUs) {
        return pause.isStopped() ? 0 : nowUs - ranAtUs;
    }
}
