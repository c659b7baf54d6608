package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.lease.LeaseGrantor;
import dev.ems.protocol.internal.lease.LeaseTerms;
import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseRequest;
import dev.ems.sim.internal.net.SimHost;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An auth or master replica's part in the leases. */
public final class SimGrantor {
    static final String AUTH = "auth";
    static final String MASTER = "master";

    private final SimBackend backend;
    private final SimHost host;
    private final DatabaseLink database;
    private @Nullable LeaseGrantor running;

    SimGrantor(SimBackend backend, String name, SimHost host) {
        this.backend = backend;
        this.host = host;
        this.database = new DatabaseLink(backend, host);
        setDown(false);
        backend.scheduler.every(LeaseTerms.RENEW_EVERY_US, () -> {
            LeaseGrantor grantor = running;
            if (grantor != null) {
                LeaseGrantor.Report report = grantor.report(host.nowUs());
                database.query(
                        () -> backend.leases.report(name, report),
                        databaseUs -> grantor.onReported(databaseUs, host.nowUs()));
            }
        });
    }

    public SimHost host() {
        return host;
    }

    public void setDown(boolean down) {
        running = down ? null : running != null ? running : new LeaseGrantor(host.nowUs());
    }

    boolean isDown() {
        return running == null;
    }

    void onRequest(LeaseRequest request, Consumer<LeaseAnswer> caller) {
        if (running != null) {
            running.outageAnswer(request, host.nowUs())
                    .ifPresentOrElse(
                            caller,
                            () -> database.query(() -> backend.renew(request), answer -> answer.ifPresent(caller)));
        }
    }
}
