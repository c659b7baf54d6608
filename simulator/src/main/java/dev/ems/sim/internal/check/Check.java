package dev.ems.sim.internal.check;

import dev.ems.game.GameSpec;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.exchange.Terms;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.sim.internal.cluster.Observer;
import dev.ems.sim.internal.cluster.SimCluster;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One invariant's checker. */
abstract class Check implements Observer {
    final Chronicle chronicle;
    final SimCluster<?, ?> cluster;

    Check(Chronicle chronicle) {
        this.chronicle = chronicle;
        this.cluster = chronicle.cluster;
    }

    /** A round has come out in a way that it had not before. */
    void written(@Nullable Version before, Version after, List<Batch> bucket) {}

    /** A mirror has confirmed a round, and is the first to. */
    void confirmed(Version version) {}

    /** Called twice a second. */
    void sample() {}

    /** Called at the end of a run, after some calm. */
    void finish() {}

    /** Whether clients count in turns, and not in rounds. */
    final boolean hasTurns() {
        return cluster.world().getSettings().getExchange() != Exchange.OPEN;
    }

    /** The furthest that the world's exchange can widen the line of sight to. */
    final double sight() {
        GameSpec<?, ?> spec = cluster.rules().spec();
        return Terms.of(cluster.world().getSettings(), Terms.MAX_DELAY_US)
                        .map(terms -> terms.interestRadius(spec))
                        .orElse(spec.interestRadius())
                * Limits.LINE_OF_SIGHT;
    }

    final void fail(String what) {
        chronicle.fail(getClass().getSimpleName(), what);
    }
}
