package dev.ems.sim.internal.trial;

import dev.ems.client.Seen;
import dev.ems.protocol.internal.Settings;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.sim.internal.cheat.Ghost;

/** A player whose peers are told another story than its referee. */
final class GhostTrials {
    private static final int SECONDS = 10;
    /** A direct link may be silent for w rounds, and an honest peer is drawn two more from the referees' last. */
    private static final double MAX_ERROR = (Settings.LINKS.getMaxSilentRounds() + 2) * 0.05 * Yard.TOP_SPEED;

    private GhostTrials() {}

    /** Verdicts are only recorded, so that the ghost stays and what its peer draws can be watched. */
    static Finding ghost(Ghost.Form form) {
        Rig rig = new Rig(2, settings -> settings.setOnConviction(Penalty.RECORD));
        Rig.Guest ann = rig.join("ann", 1);
        Ghost cheat = new Ghost(form);
        Rig.Guest eve = rig.join("eve", 2, cheat);
        eve.speed = Yard.TOP_SPEED;
        ann.speed = Yard.TOP_SPEED;
        rig.await("the cheat", cheat::hasCheated, 10);
        long cheatedAtUs = rig.nowUs();
        long convictedAfterMs = -1;
        long directForMs = 0;
        double error = 0;
        for (long ms = 0; ms < SECONDS * 1000; ms = (rig.nowUs() - cheatedAtUs) / 1000) {
            rig.run(0.01);
            for (Seen<Yard.Walker> seen : ann.session().view().neighbours()) {
                error = Math.max(
                        error, Math.abs(seen.avatar().x() - rig.truth(eve).x()));
                directForMs = seen.direct() ? ms : directForMs;
            }
            if (convictedAfterMs < 0 && !rig.cluster.master().verdicts().isEmpty()) {
                convictedAfterMs = ms;
            }
        }
        rig.invariants.finish();
        return Finding.of(
                form,
                (convictedAfterMs >= 0) == form.isProvable() && error <= MAX_ERROR && directForMs < 6000,
                "%s; on the relay after %d ms; drawn at most %.2f units from the referees' avatar",
                convictedAfterMs < 0 ? "no verdict" : "convicted after " + convictedAfterMs + " ms",
                directForMs,
                error);
    }
}
