package dev.ems.sim.internal.cluster;

import dev.ems.master.engine.MasterEngine;
import dev.ems.master.engine.MasterMetrics;
import dev.ems.master.engine.MasterOutput;
import dev.ems.master.engine.Verdict;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Suspicion;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The master's engine on a virtual host. */
public final class SimMaster {
    private final SimCluster<?, ?> cluster;
    private final MasterMetrics metrics = new MasterMetrics();

    private final List<Verdict> verdicts = new ArrayList<>();
    private final List<Suspicion> suspicions = new ArrayList<>();
    private final Set<String> streamsDown = new HashSet<>();
    private @Nullable MasterEngine engine;

    SimMaster(SimCluster<?, ?> cluster) {
        this.cluster = cluster;
        start();
        cluster.scheduler.every(MasterEngine.TICK_US, () -> {
            if (engine != null) {
                engine.tick(cluster.services.nowUs());
            }
        });
    }

    public void start() {
        cluster.backend.grantor(SimGrantor.MASTER).setDown(false);
        engine = new MasterEngine(
                cluster.world.getId(), cluster.tickets, new Output(), metrics, cluster.services.nowUs());
    }

    public void kill() {
        cluster.backend.grantor(SimGrantor.MASTER).setDown(true);
        engine = null;
    }

    public MasterMetrics metrics() {
        return metrics;
    }

    public Optional<MasterEngine> engine() {
        return Optional.ofNullable(engine);
    }

    /** Takes a mirror's stream down or up. Reports and directives are lost while it is down. */
    public void setStreamDown(String mirror, boolean down) {
        if (down) {
            streamsDown.add(mirror);
        } else {
            streamsDown.remove(mirror);
        }
    }

    void onReport(Mrs report) {
        if (engine != null && !streamsDown.contains(report.getMirror())) {
            engine.onReport(report, cluster.services.nowUs());
        }
    }

    public List<Verdict> verdicts() {
        return Collections.unmodifiableList(verdicts);
    }

    public List<Suspicion> suspicions() {
        return Collections.unmodifiableList(suspicions);
    }

    /** Stores a verdict, as the engine does. */
    public void convict(Verdict verdict) {
        verdicts.add(verdict);
        cluster.observers.forEach(observer -> observer.convicted(verdict));
    }

    private final class Output implements MasterOutput {
        @Override
        public void direct(String name, Directive directive) {
            if (!streamsDown.contains(name)) {
                cluster.mirror(name).sendFromServices(directive);
            }
        }

        @Override
        public void convict(Verdict verdict) {
            SimMaster.this.convict(verdict);
        }

        @Override
        public void suspect(long world, Suspicion suspicion) {
            suspicions.add(suspicion);
        }

        @Override
        public void retuned(long world, int roundUs, String reason) {}
    }
}
