package dev.ems.referee.links;

import com.google.common.collect.Maps;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.proto.AvatarsGrpc;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Removal;
import dev.ems.protocol.internal.proto.Removals;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.Visit;
import dev.ems.referee.running.HostedWorlds;
import dev.ems.referee.running.UnsentKind;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import jakarta.annotation.PostConstruct;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Sends play time to an auth replica, and turns to the next one when a call fails. */
public final class UsageReports implements AutoCloseable {

    private static final long DEADLINE_S = 5;

    private final Map<String, ManagedChannel> channels = new HashMap<>();
    private final AtomicInteger turn = new AtomicInteger();
    private final RateLimitedLogger failureLog = new RateLimitedLogger(UsageReports.class);
    private final ServiceTransport transport;
    private final HostedWorlds worlds;
    /** The newest figures of each world. */
    private final Map<Long, Usage> waiting = new ConcurrentHashMap<>();

    private final Counters<UnsentKind> unsent;
    private final PeriodicTask task = new PeriodicTask("ems-usage", Duration.ofSeconds(1), this::send);
    private volatile List<ManagedChannel> replicas = List.of();

    public UsageReports(ServiceTransport transport, Counters<UnsentKind> unsent, HostedWorlds worlds) {
        this.worlds = worlds;
        this.transport = transport;
        this.unsent = unsent;
    }

    @PostConstruct
    void start() {
        task.start();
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

    /** Keeps a world's play time for the next {@link #send}. */
    public void meter(long world, Usage usage) {
        waiting.put(world, usage);
    }

    /** Reports what waits, in one call. A report that fails is made up for by the next. */
    private void send() {
        Usage usage = Usage.newBuilder()
                .addAllVisits(List.copyOf(waiting.keySet()).stream()
                        .flatMap(world -> Stream.ofNullable(waiting.remove(world)))
                        .flatMap(one -> one.getVisitsList().stream())
                        .toList())
                .build();
        if (usage.getVisitsCount() == 0) {
            return;
        }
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
                        Map<Long, Removal> byAccount = Maps.uniqueIndex(answer.getRemovalsList(), Removal::getAccount);
                        for (Visit visit : usage.getVisitsList()) {
                            Removal removal = byAccount.get(visit.getAccount());
                            if (removal != null) {
                                worlds.deliver(Directive.newBuilder()
                                        .setWorld(visit.getWorld())
                                        .setRemoval(removal)
                                        .build());
                            }
                        }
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
        task.close();

        channels.values().forEach(ManagedChannel::shutdownNow);
    }
}
