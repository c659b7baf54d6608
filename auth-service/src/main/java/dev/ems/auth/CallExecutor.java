package dev.ems.auth;

import com.hazelcast.core.HazelcastException;
import com.hazelcast.core.HazelcastInstanceNotActiveException;
import dev.ems.platform.metrics.CounterMeters;
import dev.ems.platform.rpc.PublicCalls;
import dev.ems.platform.work.FairExecutor;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.Supplier;
import org.springframework.dao.DataAccessException;

/** Answers calls off the network threads. Each kind has its own, so a rush of logins never holds up a save. */
final class CallExecutor implements AutoCloseable {
    private static final int QUEUE = 1024;
    /** Hashing takes tens of milliseconds, and callers further back than this would have given up. */
    private static final int HASHING_QUEUE = 256;

    private final FairExecutor hashing;
    private final FairExecutor general = new FairExecutor("ems-auth", 3, QUEUE);
    private final FairExecutor identities = new FairExecutor("ems-identities", 4, HASHING_QUEUE);
    private final FairExecutor saving = new FairExecutor("ems-saves", 1, QUEUE);
    private final RateLimitedLogger failureLog = new RateLimitedLogger(CallExecutor.class);
    private final MeterRegistry registry;

    CallExecutor(int hashingThreads, MeterRegistry registry) {
        this.hashing = new FairExecutor("ems-passwords", hashingThreads, HASHING_QUEUE);
        this.registry = registry;
    }

    <T> void answerWithHashing(String call, StreamObserver<T> caller, Supplier<T> answer) {
        submit(hashing, call, caller, answer);
    }

    /** For a call that may wait for an identity provider. */
    <T> void answerWithProvider(String call, StreamObserver<T> caller, Supplier<T> answer) {
        submit(identities, call, caller, answer);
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
        identities.close();
        saving.close();
    }

    private <T> void submit(FairExecutor workers, String call, StreamObserver<T> caller, Supplier<T> answer) {
        workers.submit(
                PublicCalls.callerNetwork(), () -> run(call, (ServerCallStreamObserver<T>) caller, answer), () -> {
                    count(call, "overflow");
                    caller.onError(
                            new RefusedException(Cause.UNAVAILABLE, "the auth service is busy; try again shortly")
                                    .toStatus());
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
            RefusedException refused = refusal(e);
            count(call, CounterMeters.label(refused.refusal().getCause()));
            caller.onError(refused.toStatus());
        }
    }

    private RefusedException refusal(RuntimeException failure) {
        if (failure instanceof RefusedException refused) {
            return refused;
        }
        if (failure instanceof DataAccessException) {
            return unavailable("the auth service cannot reach its database", failure);
        }
        if (failure instanceof HazelcastException || failure instanceof HazelcastInstanceNotActiveException) {
            return unavailable("the auth service cannot read the mirror directory", failure);
        }
        failureLog.reportBug("a call failed", failure);
        return new RefusedException(Cause.UNAVAILABLE, "the auth service failed; try again shortly");
    }

    private RefusedException unavailable(String what, RuntimeException failure) {
        failureLog.report(what, failure);
        return new RefusedException(Cause.UNAVAILABLE, what + "; try again shortly");
    }

    private void count(String call, String outcome) {
        registry.counter("ems.auth.calls", "call", call, "outcome", outcome).increment();
    }
}
