package dev.ems.referee.engine;

import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.referee.engine.bucket.CheckpointProgress;
import dev.ems.referee.engine.bucket.StateHashComparer;
import dev.ems.referee.engine.bucket.StateHistory;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.recording.MatchRecorder;
import dev.ems.referee.engine.world.BucketRunner;
import dev.ems.referee.engine.world.PlayerState;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.SnapshotCodec;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Runs a whole bucket on this mirror's state, and does what follows from each round: the hash, the recording and the counts. */
final class RoundProcessor<A extends Record, I extends Record> {
    private final WorldState<A, I> state;
    private final BucketRunner<A, I> runner;
    private final SnapshotCodec<A, I> snapshots;
    private final StateHashComparer hashes;
    private final StateHistory<A, I> history;
    private final MatchRecorder<A, I> recorder;
    private final CheckpointProgress checkpoints;
    private final RefereeOutput output;
    private final RefereeMetrics metrics;
    private final GameFaultLog faultLog;

    /** For whoever has to say what a round that failed or hung was doing. */
    private volatile List<Long> commandingSessions = List.of();

    RoundProcessor(
            WorldState<A, I> state,
            BucketRunner<A, I> runner,
            SnapshotCodec<A, I> snapshots,
            StateHashComparer hashes,
            StateHistory<A, I> history,
            MatchRecorder<A, I> recorder,
            CheckpointProgress checkpoints,
            RefereeOutput output,
            RefereeMetrics metrics) {
        this.state = state;
        this.runner = runner;
        this.snapshots = snapshots;
        this.hashes = hashes;
        this.history = history;
        this.recorder = recorder;
        this.checkpoints = checkpoints;
        this.output = output;
        this.metrics = metrics;
        this.faultLog = new GameFaultLog(output, metrics.activity());
    }

    RoundOutcome run(List<Batch> bucket, long agreedRound, long nowUs) {
        metrics.activity().add(RefereeMetrics.Activity.MOVES, state.players().size());
        boolean asksForCheckpoint = noteCommands(bucket);
        RoundOutcome outcome = runner.run(state, bucket);
        long hash = snapshots.advanceHash(state);
        hashes.record(state.round(), hash);
        history.ran(state, bucket, agreedRound, nowUs);
        commandingSessions = List.of();
        recorder.ran(bucket, hash);
        if (asksForCheckpoint
                || !outcome.endings().isEmpty()
                || outcome.admissions().stream().anyMatch(admission -> admission.refusal() != null)) {
            checkpoints.await(state.round());
        }
        output.ran(state, bucket, outcome);
        count(outcome, nowUs);
        return outcome;
    }

    /** Notes whose commands a bucket holds, and returns whether an action in it waits for a checkpoint. */
    private boolean noteCommands(List<Batch> bucket) {
        boolean toStore = false;
        Set<Long> sessions = new TreeSet<>();
        for (Batch batch : bucket) {
            for (Action action : batch.getActionsList()) {
                toStore |= action.hasRevokeSeat()
                        || action.getCommand().getCommand().getStored();
                PlayerState<A, I> sender = state.player(action.getCommand().getPlayer());
                if (sender != null) {
                    sessions.add(sender.identity().getSession());
                }
            }
        }
        commandingSessions = List.copyOf(sessions);
        return toStore;
    }

    private void count(RoundOutcome outcome, long nowUs) {
        metrics.count(RefereeMetrics.Activity.ROUNDS);
        faultLog.ran(state.round(), outcome, nowUs);
        metrics.activity().add(RefereeMetrics.Activity.DEAD_RECKONED, outcome.deadReckoned());
        metrics.activity().add(RefereeMetrics.Activity.REFUSED_INPUTS, outcome.refusedInputs());
        outcome.plays()
                .forEach(play -> metrics.count(
                        play.inputs().isEmpty() ? RefereeMetrics.Activity.FORFEITS : RefereeMetrics.Activity.TURNS));
    }

    void onFault(GameFailure fault, long nowUs) {
        faultLog.add(state.round(), fault, nowUs);
    }

    /** The sessions that have a command in the round that is running. Any thread may ask. */
    List<Long> commandingSessions() {
        return commandingSessions;
    }

    /** Whether a round has failed, and may have left the state half run. */
    boolean isHalted() {
        return hashes.isHalted();
    }

    /** A copy of the state after a recent round. */
    Optional<WorldState<A, I>> stateAfter(long round) {
        return !isHalted() && round == state.round() ? Optional.of(state.copy()) : history.after(round);
    }
}
