package dev.ems.sim.internal.trial;

import dev.ems.client.Seen;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.sim.internal.cheat.Ghost;

/** A player whose peers are told another story than its referee. */
final class GhostTrials {
    private static final int SECONDS = 10;

    private GhostTrials() {}

    /** Verdicts are only recorded, so that the ghost stays and what its peer draws can be watched. */
    static TrialResult ghost(Ghost.Form form) {
        ScriptedCluster sim = new ScriptedCluster(2, settings -> settings.setOnConviction(Penalty.RECORD));
        ScriptedCluster.ScriptedPlayer ann = sim.join("ann", 1);
        Ghost cheat = new Ghost(form);
        ScriptedCluster.ScriptedPlayer eve = sim.join("eve", 2, cheat);
        eve.speed = ScriptedGame.TOP_SPEED;
        ann.speed = ScriptedGame.TOP_SPEED;
        sim.await("the cheat", cheat::hasCheated, 10);
        long cheatedAtUs = sim.nowUs();
        long convictedAfterMs = -1;
        long directForMs = 0;
        double error = 0;
        for (long ms = 0; ms < SECONDS * 1000; ms = (sim.nowUs() - cheatedAtUs) / 1000) {
            sim.run(0.01);
            for (Seen<ScriptedGame.Walker> seen : ann.session().view().neighbours()) {
                error = Math.max(
                        error, Math.abs(seen.avatar().x() - sim.truth(eve).x()));
                directForMs = seen.direct() ? ms : directForMs;
            }
            if (convictedAfterMs < 0 && !sim.cluster.master().verdicts().isEmpty()) {
                convictedAfterMs = ms;
            }
        }
        sim.invariants.finish();
        return TrialResult.of(
                form,
                convictedAfterMs >= 0
                        ? TrialResult.Outcome.CONVICTED
                        : TrialResult.Outcome.RELAYED.when(ann.directPeers().isEmpty()),
                "%s; on the relay after %d ms; drawn at most %.2f units from the referees' avatar",
                convictedAfterMs < 0 ? "no verdict" : "convicted after " + convictedAfterMs + " ms",
                directForMs,
                error);
    }
}
