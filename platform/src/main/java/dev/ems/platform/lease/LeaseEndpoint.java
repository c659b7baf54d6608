package dev.ems.platform.lease;

import dev.ems.platform.database.LeaseStore;
import dev.ems.platform.work.BoundedExecutor;
import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.protocol.internal.lease.LeaseGrantor;
import dev.ems.protocol.internal.lease.LeaseTerms;
import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseGrantsGrpc;
import dev.ems.protocol.internal.proto.LeaseRequest;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Renews the lease of a referee that cannot reach the database, or tells it that this service cannot either. */
public final class LeaseEndpoint extends LeaseGrantsGrpc.LeaseGrantsImplBase implements AutoCloseable {
    /** A referee asks again four times a second, so a longer queue would only hold stale requests. */
    private static final int QUEUE = 256;

    private final LeaseGrantor grantor = new LeaseGrantor(EngineLoop.nowUs());
    private final BoundedExecutor renewals = new BoundedExecutor("ems-lease-grants", 1, QUEUE);
    private final LeaseStore leases;

    public LeaseEndpoint(JdbcClient jdbc) {
        this.leases = new LeaseStore(jdbc);
    }

    /** What keeps this service on the database's list of grantors, under its private address. */
    public PeriodicTask reporting(String address) {
        return new PeriodicTask("ems-lease-grantor", Duration.of(LeaseTerms.RENEW_EVERY_US, ChronoUnit.MICROS), () -> {
            long databaseUs = leases.report(address, grantor.report(EngineLoop.nowUs()));
            grantor.onReported(databaseUs, EngineLoop.nowUs());
        });
    }

    @Override
    public void renew(LeaseRequest request, StreamObserver<LeaseAnswer> caller) {
        ServerCallStreamObserver<LeaseAnswer> call = (ServerCallStreamObserver<LeaseAnswer>) caller;
        // Without a handler, answering a caller that has just gone would throw.
        call.setOnCancelHandler(() -> {});
        Optional<LeaseAnswer> outage = grantor.outageAnswer(request, EngineLoop.nowUs());
        if (outage.isPresent() || !renewals.offer(() -> passOn(request, call))) {
            answer(call, outage);
        }
    }

    private void passOn(LeaseRequest request, ServerCallStreamObserver<LeaseAnswer> call) {
        try {
            answer(call, call.isCancelled() ? Optional.empty() : leases.renew(request));
        } catch (DataAccessException unreachable) {
            // The reports will fail too, and log it.
            answer(call, Optional.empty());
        }
    }

    private static void answer(StreamObserver<LeaseAnswer> caller, Optional<LeaseAnswer> answer) {
        if (answer.isPresent()) {
            caller.onNext(answer.get());
            caller.onCompleted();
        } else {
            caller.onError(Status.UNAVAILABLE.asRuntimeException());
        }
    }

    @Override
    public void close() {
        renewals.close();
    }
}
