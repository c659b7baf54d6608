package dev.ems.sim.internal.check;

import dev.ems.client.EmsException;
import dev.ems.client.Reason;
import dev.ems.sim.internal.cluster.SimClient;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** In calm, no honest player is sent away for something that only others can have caused. */
final class IsolationCheck extends InvariantCheck {
    private static final Set<Reason> UNDESERVED =
            Set.of(Reason.TOO_SLOW, Reason.INVALID_REQUEST, Reason.CONVICTED, Reason.STALLED);

    /** Those who were playing at the last sample, and in calm. */
    private List<SimClient<?, ?>> playing = List.of();

    IsolationCheck(RoundHistory rounds) {
        super(rounds);
    }

    @Override
    void sample() {
        for (SimClient<?, ?> client : playing) {
            EmsException end = client.session().ended().getNow(null);
            if (end != null && rounds.isSettled() && UNDESERVED.contains(end.reason())) {
                fail(client.name() + " is honest, and has been sent away: " + end.getMessage());
            }
        }
        playing = cluster.clients().stream()
                .filter(client -> rounds.isSettled() && client.isHonest() && client.isPlaying())
                .collect(Collectors.toUnmodifiableList());
    }
}
