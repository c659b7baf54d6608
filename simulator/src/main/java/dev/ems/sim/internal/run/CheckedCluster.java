package dev.ems.sim.internal.run;

import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.GameFailure;
import dev.ems.protocol.internal.proto.Reversion;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.sim.internal.check.Invariants;
import dev.ems.sim.internal.cluster.ClusterObserver;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.cluster.SimMirror;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A simulated cluster whose mirrors are serving, and whose invariants are being checked. */
public class CheckedCluster<A extends Record, I extends Record> {
    public static final long SECOND = 1_000_000;

    public final SimCluster<A, I> cluster;
    public final Invariants invariants;
    private boolean gameMayFail;

    /**
     * Starts the mirrors that the cluster has been given, and runs until they all serve.
     *
     * @param longestDelayUs between any two hosts, one way
     */
    public CheckedCluster(SimCluster<A, I> cluster, long longestDelayUs) {
        this.cluster = cluster;
        this.invariants = new Invariants(cluster, longestDelayUs);
        cluster.observe(new ClusterObserver() {
            @Override
            public void logged(SimMirror<?, ?> mirror, String message, @Nullable Throwable cause) {
                if (cause != null && !isRefusedInput(cause) && !(gameMayFail && cause instanceof GameFailure)) {
                    cluster.scheduler().after(0, () -> {
                        throw new AssertionError("on " + mirror.name() + ", " + message + ": " + cause, cause);
                    });
                }
            }
        });
        cluster.mirrors().forEach(SimMirror::start);
        await("the mirrors to serve", () -> cluster.mirrors().stream().allMatch(SimMirror::isServing), 120);
    }

    /** A game may refuse an input by throwing, so that is no reason to fail its test. */
    private static boolean isRefusedInput(Throwable cause) {
        return cause instanceof GameFailure fault && Set.of("allows", "move").contains(fault.call());
    }

    /** From now on a failure of the game is part of the test. One of EMS still fails it. */
    public final void expectGameFailures() {
        gameMayFail = true;
    }

    public final void run(double seconds) {
        cluster.run((long) (seconds * SECOND));
    }

    /** Throws an {@link AssertionError} if the condition does not come to hold in time. */
    public final void await(String what, BooleanSupplier condition, double seconds) {
        if (!cluster.runUntil(condition, (long) (seconds * SECOND))) {
            throw new AssertionError("waited " + seconds + " s in vain for " + what);
        }
    }

    /** Over all mirrors. */
    public final long count(RefereeMetrics.Activity activity) {
        return cluster.mirrors().stream()
                .mapToLong(mirror -> mirror.metrics().activity().get(activity))
                .sum();
    }

    public final long drops(DropReason reason) {
        return cluster.mirrors().stream()
                .mapToLong(mirror -> mirror.metrics().drops().get(reason))
                .sum();
    }

    public final long reversions(Reversion rule) {
        return cluster.mirrors().stream()
                .mapToLong(mirror -> mirror.metrics().reversions().get(rule))
                .sum();
    }
}
