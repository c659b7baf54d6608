package dev.ems.auth;

import com.hazelcast.core.HazelcastException;
import com.hazelcast.core.HazelcastInstanceNotActiveException;
import dev.ems.platform.metrics.Meters;
import dev.ems.platform.rpc.PublicCalls;
import dev.ems.platform.work.FairWorkers;
import dev.ems.platform.work.Trouble;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.proto.Cause;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.Supplier;
import org.springframework.dao.DataAccessException;

/** Answers calls off the network threads. Each kind has its own, so a rush of logins never holds up a save. */
final class Calls implements AutoCloseable {
    private static final int QUEUE = 1024;
    /** Hashing takes tens of milliseconds, and callers further back than this would have given up. */
    private static final int HASHING_QUEUE = 256;

    private final FairWorkers hashing;
    private final FairWorkers general = new FairWorkers("ems-auth", 3, QUEUE);
    private final FairWorkers saving = new FairWorkers("ems-saves", 1, QUEUE);
    private final Trouble trouble = new Trouble(Calls.class);
    private final MeterRegistry registry;

    Calls(int hashingThreads, MeterRegistry registry) {
        this.hashing = new FairWorkers("ems-passwords", hashingThreads, HASHING_QUEUE);
        this.registry = registry;
    }

    <T> void answerWithHashing(String call, StreamObserver<T> caller, Supplier<T> answer) {
        submit(hashing, call, caller, answer);
    }

    <T> void answerReferee(String call, StreamObserver<T> caller, Supplier<T> answer) {
        submit(saving, call, caller, answer);
    }

    <T> void answer(String call, StreamObserver<T> caller, Supplier<T> answer) {
        submit(general, call, caller, answer);
    }

    @Override
    public void close() {
        hashing.close();
        general.close();
        saving.close();
    }

    private <T> void submit(FairWorkers workers, String call, StreamObserver<T> caller, Supplier<T> answer) {
        workers.submit(
                PublicCalls.callerNetwork(), () -> run(call, (ServerCallStreamObserver<T>) caller, answer), () -> {
                    count(call, "overflow");
                    caller.onError(
                            new Refused(Cause.UNAVAILABLE, "the auth service is busy; try again shortly").toStatus());
                });
    }

    private <T> void run(String call, ServerCallStreamObserver<T> caller, Supplier<T> answer) {
        if (caller.isCancelled()) {
            count(call, "cancelled");
            return;
        }
        try {
            caller.onNext(answer.get());
            caller.onCompleted();
            count(call, "ok");
        } catch (RuntimeException e) {
            Refused refused = refusal(e);
            count(call, Meters.label(refused.refusal().getCause()));
            caller.onError(refused.toStatus());
        }
    }

    private Refused refusal(RuntimeException failure) {
        if (failure instanceof Refused refused) {
            return refused;
        }
        if (failure instanceof DataAccessException) {
            return unavailable("the auth service cannot reach its database", failure);
        }
        if (failure instanceof HazelcastException || failure instanceof HazelcastInstanceNotActiveException) {
            return unavailable("the auth service cannot read the mirror directory", failure);
        }
        trouble.reportBug("a call failed", failure);
        return new Refused(Cause.UNAVAILABLE, "the auth service failed; try again shortly");
    }

    private Refused unavailable(String what, RuntimeException failure) {
        trouble.report(what, failure);
        return new Refused(Cause.UNAVAILABLE, what + "; try again shortly");
    }

    private void count(String call, String outcome) {
        registry.counter("ems.auth.calls", "call", call, "outcome", outcome).increment();
    }
}
