package dev.ems.sim.internal.check;

import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.List;

/** Watches a cluster. A broken invariant throws an {@link AssertionError} from the call that is running it. */
public final class Invariants {
    private static final long SAMPLE_US = 500_000;
    private static final long PATIENCE_US = 2_000_000;

    private final SimCluster<?, ?> cluster;
    private final RoundHistory rounds;

    /**
     * Starts watching, which must be before any mirror starts.
     *
     * @param longestDelayUs one way. Past 400 ms, news takes so long that clients get more than the usual 2 s
     */
    public Invariants(SimCluster<?, ?> cluster, long longestDelayUs) {
        this.cluster = cluster;
        this.rounds = new RoundHistory(
                cluster,
                Math.max(
                        PATIENCE_US,
                        5 * longestDelayUs + 2L * cluster.world().getSettings().getMinRoundUs()));
        rounds.checks.addAll(List.of(
                new AuthorityCheck(rounds),
                new ConvergenceCheck(rounds),
                new SilenceCheck(rounds),
                new SecrecyCheck(rounds),
                new JusticeCheck(rounds),
                new DurabilityCheck(rounds),
                new LineageCheck(rounds),
                new IsolationCheck(rounds),
                new EventDeliveryCheck(rounds),
                new BoundsCheck(rounds)));
        cluster.observe(rounds);
        rounds.checks.forEach(cluster::observe);
        cluster.scheduler().every(SAMPLE_US, () -> rounds.checks.forEach(InvariantCheck::sample));
    }

    /** Says whether the network and the processes are behaving. Convergence and Silence are promised only then. */
    public void setCalm(boolean calm) {
        rounds.setCalm(calm);
    }

    /** This mirror is being corrupted on purpose, so it may differ. It still must not confirm what it got wrong. */
    public void excuse(SimMirror<?, ?> mirror) {
        rounds.excuse(mirror);
    }

    /** Runs on in calm for long enough to judge the clients' views, and makes the last checks. */
    public void finish() {
        setCalm(true);
        cluster.run(rounds.patienceUs + 3 * SAMPLE_US);
        rounds.checks.forEach(InvariantCheck::finish);
        cluster.run(0);
    }
}
