package dev.ems.sim.internal.check;

import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import java.util.List;
import java.util.Set;

/**
 * One way in which a round came out. A round has a second one only where a mirror was cut off, or went wrong.
 *
 * @param number tells it from every other version in the run
 * @param parent the number of the version that it was run on, or 0 where a mirror began with a snapshot
 * @param members whose batches its bucket held
 */
record RoundVersion(
        long number,
        long parent,
        Set<Long> members,
        WorldState<?, ?> state,
        List<RoundOutcome.Emission> events,
        String mirror) {
    long round() {
        return state.round();
    }
}
