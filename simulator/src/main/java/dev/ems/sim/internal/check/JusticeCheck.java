package dev.ems.sim.internal.check;

import dev.ems.master.engine.Verdict;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;

/** No verdict names an honest player, and every verdict's evidence stands. */
final class JusticeCheck extends InvariantCheck {
    JusticeCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    public void convicted(Verdict verdict) {
        if (cluster.clients().stream()
                .noneMatch(client -> client.account() == verdict.accused().getAccount() && !client.isHonest())) {
            fail(verdict.accused().getName() + " is honest, and has been convicted");
        }
        try {
            EvidenceVerifier.verify(verdict.evidence(), cluster.tickets());
        } catch (IllegalArgumentException e) {
            fail("the evidence against " + verdict.accused().getName() + " does not stand: " + e.getMessage());
        }
    }
}
