package dev.ems.referee.engine;

import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.RoundOutcome;
import java.util.HashMap;
import java.util.Map;

/** Counts the game's bugs that a round has survived, and logs a few of them, since a player can set one off at will. */
final class GameFaultLog {
    private static final long LOG_EVERY_US = 10_000_000;
    private static final String NOTES = "";

    private final RefereeOutput output;
    private final Counters<RefereeMetrics.Activity> activity;
    /** By the game's method, so that a bug in one does not hide a bug in another. */
    private final Map<String, Long> quietUntilUs = new HashMap<>();

    GameFaultLog(RefereeOutput output, Counters<RefereeMetrics.Activity> activity) {
        this.output = output;
        this.activity = activity;
    }

    void ran(long round, RoundOutcome outcome, long nowUs) {
        activity.add(RefereeMetrics.Activity.GAME_FAULTS, outcome.faults());
        activity.add(RefereeMetrics.Activity.RERUNS, outcome.reruns());
        activity.add(RefereeMetrics.Activity.FAILED_COMMANDS, outcome.failedCommands());
        activity.add(RefereeMetrics.Activity.FAILED_PLAYERS, outcome.removedPlayers());
        activity.add(
                RefereeMetrics.Activity.UNREADABLE_SAVES, outcome.saveNotes().size());
        outcome.firstFaults().forEach(fault -> log(round, fault, nowUs));
        if (!outcome.saveNotes().isEmpty() && isDue(NOTES, nowUs)) {
            output.log(outcome.saveNotes().get(0), null);
        }
    }

    /** A bug that has shown outside the bucket. */
    void add(long round, GameFailure fault, long nowUs) {
        activity.add(RefereeMetrics.Activity.GAME_FAULTS, 1);
        log(round, fault, nowUs);
    }

    private void log(long round, GameFailure fault, long nowUs) {
        if (isDue(fault.call(), nowUs)) {
            output.log("round " + round + " has gone on without what set off a bug in the game", fault);
        }
    }

    private boolean isDue(String kind, long nowUs) {
        if (nowUs < quietUntilUs.getOrDefault(kind, Long.MIN_VALUE)) {
            return false;
        }
        quietUntilUs.put(kind, nowUs + LOG_EVERY_US);
        return true;
    }
}
