package dev.ems.referee.links;

import static java.util.Objects.requireNonNull;

import dev.ems.platform.database.LeaseStore;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.work.BoundedExecutor;
import dev.ems.platform.work.EngineLoop;
import dev.ems.platform.work.PeriodicTask;
import dev.ems.platform.work.RateLimitedLogger;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.GrpcChannels;
import dev.ems.protocol.internal.lease.LeaseHolder;
import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseGrantsGrpc;
import dev.ems.protocol.internal.proto.LeaseRequest;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import dev.ems.referee.running.UnsentKind;
import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Renews this process's lease: in the database, and through the auth and master replicas when that does not answer. */
public final class LeaseRenewals implements AutoCloseable {
    private static final Duration TICK = Duration.ofMillis(125);
    private static final long DEADLINE_MS = 2000;

    /** A statement can hang for many seconds, and a later request makes a waiting one useless. */
    private final BoundedExecutor database = new BoundedExecutor("ems-lease-store", 1, 1);

    private final AtomicReference<@Nullable LeaseRequest> waiting = new AtomicReference<>();
    private final PeriodicTask ticking = new PeriodicTask("ems-lease", TICK, this::tick);
    private final Map<String, ManagedChannel> channels = new HashMap<>();
    private final RateLimitedLogger failureLog = new RateLimitedLogger(LeaseRenewals.class);
    private final LeaseStore leases;
    private final ServiceTransport transport;
    private final HostedWorlds worlds;
    private final Counters<UnsentKind> unsent;
    private final LeaseHolder holder;

    public LeaseRenewals(
            JdbcClient jdbc, ServiceTransport transport, HostedWorlds worlds, Counters<UnsentKind> unsent) {
        this.leases = new LeaseStore(jdbc);
        this.transport = transport;
        this.worlds = worlds;
        this.unsent = unsent;
        this.holder = new LeaseHolder(new SecureRandom().nextLong(), new Output(), EngineLoop.nowUs());
    }

    public void start() {
        ticking.start();
    }

    /** Names this process's member in a world, or with 0 none. Never waits for the network. */
    public synchronized void cover(long world, long member) {
        holder.cover(world, member);
        ticking.hurry();
    }

    /** The last renewal gives up the members that have left, so that nobody waits for their lease to run out. */
    @Override
    public void close() {
        ticking.close();
        synchronized (this) {
            holder.tick(EngineLoop.nowUs());
            channels.values().forEach(ManagedChannel::shutdownNow);
        }
        database.close();
    }

    /** Channels are kept connected, since an outage leaves little time for a handshake. */
    private synchronized void tick() {
        List<String> grantors = holder.grantors();
        channels.entrySet()
                .removeIf(entry -> !grantors.contains(entry.getKey())
                        && entry.getValue().shutdownNow().isShutdown());
        grantors.forEach(address -> channelTo(address).getState(true));
        holder.tick(EngineLoop.nowUs());
    }

    private ManagedChannel channelTo(String address) {
        return channels.computeIfAbsent(address, transport::channel);
    }

    private synchronized void onAnswer(String from, LeaseAnswer answer) {
        holder.onAnswer(from, answer, EngineLoop.nowUs());
    }

    private void renewWaiting() {
        try {
            leases.renew(requireNonNull(waiting.getAndSet(null))).ifPresent(answer -> onAnswer("", answer));
        } catch (DataAccessException e) {
            unsent.count(UnsentKind.LEASE_RENEWAL);
            failureLog.report("the lease could not be renewed in the database", e);
        }
    }

    private final class Output implements LeaseHolder.Output {
        @Override
        public void askDatabase(LeaseRequest request) {
            if (waiting.getAndSet(request) == null && !database.offer(LeaseRenewals.this::renewWaiting)) {
                waiting.set(null);
                unsent.count(UnsentKind.LEASE_RENEWAL);
            }
        }

        @Override
        public void askGrantor(String address, LeaseRequest request) {
            LeaseGrantsGrpc.newStub(GrpcChannels.forgetFailure(channelTo(address)))
                    .withDeadlineAfter(DEADLINE_MS, TimeUnit.MILLISECONDS)
                    .renew(request, new StreamObserver<>() {
                        @Override
                        public void onNext(LeaseAnswer answer) {
                            onAnswer(address, answer);
                        }

                        @Override
                        public void onError(Throwable cause) {
                            unsent.count(UnsentKind.LEASE_RENEWAL);
                        }

                        @Override
                        public void onCompleted() {}
                    });
        }

        @Override
        public void grant(long world, LeaseHolder.Grant grant) {
            HostedWorld hosted = worlds.get(world);
            if (hosted != null) {
                hosted.postLease(grant);
            }
        }
    }
}
