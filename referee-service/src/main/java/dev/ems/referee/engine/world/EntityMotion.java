package dev.ems.referee.engine.world;

import dev.ems.game.Entity;
import dev.ems.game.Step;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameCalls;
import dev.ems.protocol.internal.codec.GameRules;
import java.util.Map;

/** Runs the entities' motion rules. Clients run them too, so what they do is no news. */
final class EntityMotion {
    private EntityMotion() {}

    static void run(GameRules<?, ?> rules, WorldState<?, ?> state, RoundOutcome outcome) {
        GameCalls<?, ?> calls = new GameCalls<>(rules, true, outcome::fault);
        Step step = state.schedule.step(state.round);
        // A client that heard late of a new round length has run some rounds at the old one.
        boolean resend = state.schedule.latest().getFirstRound() == state.round;
        for (Map.Entry<Long, Entity<?>> entry : state.entities.entrySet()) {
            Entity<?> before = entry.getValue();
            if (!rules.hasMotion(before.state())) {
                continue;
            }
            Entity<?> after = calls.moveEntity(before, step);
            long growthBytes =
                    rules.records().storedBytes(after.state()) - rules.records().storedBytes(before.state());
            boolean fits = growthBytes <= 0 || state.entityBytes + growthBytes <= Limits.STORED_ENTITIES_BYTES;
            if (fits) {
                outcome.gameWasBusy |= !before.equals(after);
                state.entityBytes += growthBytes;
                entry.setValue(after);
            } else {
                outcome.fault(GameFailure.badValue(
                        "motion rule",
                        "the entities would pass their limit of " + Limits.STORED_ENTITIES_BYTES + " bytes"));
            }
            if (resend || !fits) {
                outcome.changedEntities.add(before.id());
            }
        }
    }
}
