package dev.ems.referee.links;

import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.proto.AvatarsGrpc;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Removals;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.UnsentKind;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Sends play time to an auth replica, and turns to the next one when a call fails. */
public final class UsageReports implements AutoCloseable {

    private static final long DEADLINE_S = 5;

    private final Map<String, ManagedChannel> channels = new HashMap<>();
    private final AtomicInteger turn = new AtomicInteger();
    private final RateLimitedLogger failureLog = new RateLimitedLogger(UsageReports.class);
    private final ServiceTransport transport;
    private final Counters<UnsentKind> unsent;
    private volatile List<ManagedChannel> replicas = List.of();

    public UsageReports(ServiceTransport transport, Counters<UnsentKind> unsent) {
        this.transport = transport;
        this.unsent = unsent;
    }

    /** Names the auth replicas. An empty list keeps the last ones known. */
    public synchronized void useReplicas(List<String> addresses) {
        if (addresses.isEmpty()) {
            return;
        }
        List<ManagedChannel> current = addresses.stream()
                .map(address -> channels.computeIfAbsent(address, transport::channel))
                .toList();
        replicas = current;
        channels.values().stream().filter(old -> !current.contains(old)).forEach(ManagedChannel::shutdown);
        channels.keySet().retainAll(addresses);
        // Left alone, gRPC would wait up to two minutes before it tried a restarted replica.
        current.forEach(ManagedChannel::resetConnectBackoff);
    }

    /** Reports play time. A report that fails is made up for by the next. */
    public void meter(HostedWorld world, Usage usage) {
        List<ManagedChannel> known = replicas;
        if (known.isEmpty()) {
            unsent.count(UnsentKind.USAGE);
            return;
        }
        int used = turn.get();
        AvatarsGrpc.newStub(known.get(Math.floorMod(used, known.size())))
                .withDeadlineAfter(DEADLINE_S, TimeUnit.SECONDS)
                .meter(usage, new StreamObserver<>() {
                    @Override
                    public void onNext(Removals answer) {
                        answer.getRemovalsList()
                                .forEach(removal -> world.post((engine, nowUs) -> engine.onDirective(
                                        Directive.newBuilder()
                                                .setRemoval(removal)
                                                .build(),
                                        nowUs)));
                    }

                    @Override
                    public void onError(Throwable cause) {
                        turn.compareAndSet(used, used + 1);
                        unsent.count(UnsentKind.USAGE);
                        failureLog.report("play time could not be reported to the auth service", cause);
                    }

                    @Override
                    public void onCompleted() {}
                });
    }

    @Override
    public synchronized void close() {

        channels.values().forEach(ManagedChannel::shutdownNow);
    }
}
