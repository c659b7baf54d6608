package dev.ems.referee.engine;

import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.proto.Action;
import dev.ems.referee.engine.bucket.ControlActionQueue;
import dev.ems.referee.engine.bucket.RoundLoadEstimator;
import dev.ems.referee.engine.connection.WorldTimeSnapshot;
import dev.ems.referee.engine.world.WorldState;
import java.util.function.Consumer;

/** Lengthens the rounds of a world whose work does not fit them, and says when it is too far behind even for that. */
final class OverloadControl {
    /** An overloaded world that is this far behind its clock starts again, with longer rounds. */
    private static final long MAX_LAG_US = 5_000_000;

    private final WorldState<?, ?> state;
    private final RoundLoadEstimator load;
    private final ControlActionQueue actions;
    private final Consumer<String> log;

    OverloadControl(WorldState<?, ?> state, RoundLoadEstimator load, ControlActionQueue actions, Consumer<String> log) {
        this.state = state;
        this.load = load;
        this.actions = actions;
        this.log = log;
    }

    /** Throws a {@link GameFailure} if no round would be long enough. */
    boolean needsRestart(WorldTimeSnapshot time) {
        long workUs = load.workUs();
        if (workUs <= state.schedule().lengthUs(state.round())
                || time.worldUs() - state.schedule().closesAtUs(state.round()) <= MAX_LAG_US) {
            return false;
        }
        if (workUs > Limits.MAX_ROUND_US) {
            throw GameFailure.tooSlow(workUs);
        }
        log.accept("a round takes " + workUs / 1000 + " ms of work, so the world starts again with longer rounds");
        return true;
    }

    /** One member does this for all. */
    void adjustRoundLength(WorldTimeSnapshot time) {
        load.change(time.openRound(), time.nowUs()).ifPresent(roundUs -> {
            log.accept("rounds change to " + roundUs / 1000 + " ms, to suit the work that they take");
            actions.submit(Action.newBuilder().setForcedRoundUs(roundUs).build());
        });
    }
}
