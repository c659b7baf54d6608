package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.game.Game;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.lease.LeaseHolder;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Batch;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.Mrs;
import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.proto.Usage;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.referee.engine.HelloVerifier;
import dev.ems.referee.engine.RefereeEngine;
import dev.ems.referee.engine.RefereeOutput;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.engine.world.RoundOutcome;
import dev.ems.referee.engine.world.WorldState;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimTcpStream;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A referee's engine on a virtual host. */
public final class SimMirror<A extends Record, I extends Record> {
    private final SimCluster<A, I> cluster;
    private final String name;
    private final SimHost host;
    private GameRules<A, I> rules;
    private Signatures signatures;
    private final HelloVerifier helloVerifier;
    private final RefereeMetrics metrics = new RefereeMetrics();
    private final Map<Integer, SimControlStream> lines = new LinkedHashMap<>();
    private final Map<String, SimTcpStream> toMirrors = new LinkedHashMap<>();
    private final SimTcpStream toServices;
    private final SimTcpStream fromServices;
    private final DatabaseLink database;
    private final List<Snapshot> diverged = new ArrayList<>();
    private UnaryOperator<RefereeOutput> tampering = UnaryOperator.identity();
    private @Nullable RefereeEngine<A, I> engine;

    private Supplier<RandomGenerator> entropy;
    private @Nullable SimLeaseRenewals lease;
    private long roundWorkUs;
    private long owedWorkUs;
    private boolean reportsWork;

    SimMirror(SimCluster<A, I> cluster, String name, SimHost host) {
        this.cluster = cluster;
        this.name = name;
        this.host = host;
        this.rules = cluster.rules;
        this.entropy = cluster.random::split;
        this.signatures = cluster.signatures;
        this.helloVerifier = new HelloVerifier(cluster.tickets, name);
        this.database = new DatabaseLink(cluster.backend, host);
        this.toServices = cluster.network.pipe(host, cluster.services, () -> {});
        this.fromServices = cluster.network.pipe(cluster.services, host, () -> {});
    }

    public String name() {
        return name;
    }

    public SimCluster<A, I> cluster() {
        return cluster;
    }

    public SimHost host() {
        return host;
    }

    /** Counts across restarts. */
    public RefereeMetrics metrics() {
        return metrics;
    }

    public Optional<RefereeEngine<A, I>> engine() {
        return Optional.ofNullable(engine);
    }

    public boolean isRunning() {
        return engine != null;
    }

    public boolean isServing() {
        return engine != null && engine.status().phase() == WorldStatus.Phase.SERVING;
    }

    /** The states that this mirror has kept for diagnosis. */
    public List<Snapshot> diverged() {
        return Collections.unmodifiableList(diverged);
    }

    /** Runs another build of the game, from the next start on. */
    public void withGame(Game<A, I> game) {
        rules = new GameRules<>(game);
    }

    /** Checks updates by another scheme, from the next start on. */
    public void withSignatures(Signatures scheme) {
        signatures = scheme;
    }

    /** Puts something between the engine and the world, from the next start on. */
    public void tamper(UnaryOperator<RefereeOutput> wrapper) {
        tampering = wrapper;
    }

    /** Gives the engine a random source that the caller can make again, from the next start on. */
    public void withEntropy(long seed) {
        entropy = () -> new SplittableRandom(seed);
    }

    /** Has each round keep the process busy for this long. */
    public void setRoundWorkUs(long workUs) {
        roundWorkUs = workUs;
        reportsWork = true;
    }

    public Member member() {
        return Member.newBuilder()
                .setMirror(name)
                .setPrivateAddress(name)
                .setPlayerAddress(name)
                .build();
    }

    public void start() {

        engine = new RefereeEngine<>(
                cluster.world,
                rules,
                member(),
                signatures,
                entropy.get(),
                tampering.apply(new Output()),
                metrics,
                host.nowUs());
        lease = new SimLeaseRenewals(
                cluster.backend, host, grant -> input((running, nowUs) -> running.onLease(grant, nowUs)));
        host.listen(this::onDatagram);
        wake();
    }

    /** Some of what the process was sending gets through, and some does not. */
    public void kill() {
        engine = null;
        host.kill();
        toMirrors.values().stream()
                .filter(unused -> cluster.random.nextBoolean())
                .forEach(SimTcpStream::sever);
        lines.values().forEach(SimControlStream::reset);
        lines.clear();
    }

    /** Kills the process on a machine that lives on, and so refuses the other mirrors' connections. */
    public void killProcess() {
        kill();
        cluster.mirrors()
                .forEach(other -> cluster.scheduler.after(
                        3 * cluster.network.geography().longestUs(),
                        other.host.inProcess(() -> other.input((running, nowUs) -> running.onMirrorRefused(name)))));
    }

    /** Drains, after which the process ends by itself. */
    public void drain() {
        host.inProcess(() -> input(RefereeEngine::drain)).run();
    }

    private void input(ObjLongConsumer<RefereeEngine<?, ?>> call) {
        if (engine != null) {
            call(engine, call);
            wake();
        }
    }

    private void call(RefereeEngine<A, I> running, ObjLongConsumer<RefereeEngine<?, ?>> call) {
        cluster.observers.forEach(observer -> observer.called(call, host.nowUs()));
        call.accept(running, host.nowUs());
    }

    private void wake() {
        host.wakeAt(host.nowUs(), this::tick);
    }

    private void tick() {
        RefereeEngine<A, I> running = engine;
        if (running != null) {
            cluster.observers.forEach(observer -> observer.called(null, host.nowUs()));
            long deadlineUs = running.tick(host.nowUs());
            LeaseHolder holder = requireNonNull(lease).holder;
            holder.cover(cluster.world.getId(), running.leasedMember());
            host.wakeAt(Math.min(deadlineUs, holder.tick(host.nowUs())), this::tick);
            cluster.observers.forEach(observer -> observer.ticked(this));
            if (running.status().phase() == WorldStatus.Phase.GONE) {
                engine = null;
                host.kill();
            } else if (reportsWork) {
                long busyUs = owedWorkUs;
                owedWorkUs = 0;
                call(running, (busy, nowUs) -> busy.onWorked(busyUs));
                if (busyUs > 0) {
                    host.freeze();
                    cluster.scheduler.after(busyUs, host::thaw);
                }
            }
        }
    }

    private void onDatagram(@Nullable InetSocketAddress from, byte[] datagram) {
        try {
            if (engine != null) {
                call(
                        engine,
                        (running, nowUs) -> running.onDatagram(from, DatagramHeader.read(datagram), datagram, nowUs));
            }
        } catch (RejectedException e) {
            metrics.drops().count(e.reason());
        }
    }

    void sendFromServices(Directive directive) {
        fromServices.send(() -> onDirective(directive));
    }

    public void onDirective(Directive directive) {
        input((running, nowUs) -> running.onDirective(directive, nowUs));
    }

    void accept(SimControlStream controlStream) {
        if (engine == null) {
            controlStream.reset();
            return;
        }
        lines.put(controlStream.connection, controlStream);
        controlStream.toClient(ControlDown.newBuilder()
                .setChallenge(ByteString.copyFrom(controlStream.challenge))
                .build());
    }

    void onControl(SimControlStream controlStream, ControlUp message) {
        if (!lines.containsKey(controlStream.connection)) {
            controlStream.reset();
        } else if (message.hasDatagram()) {
            onDatagram(null, message.getDatagram().toByteArray());
        } else {
            try {
                int connection = controlStream.connection;
                TicketBody ticket = helloVerifier.check(message.getHello(), controlStream.challenge, cluster.epochMs());
                input((running, nowUs) -> running.onHello(connection, message.getHello(), ticket, nowUs));
            } catch (RefusedException e) {
                new Output()
                        .control(
                                controlStream.connection,
                                ControlDown.newBuilder().setClosed(e.refusal()).build());
            }
        }
    }

    void onClosed(SimControlStream controlStream) {
        if (lines.remove(controlStream.connection) != null) {
            input((running, nowUs) -> running.onControlClosed(controlStream.connection, nowUs));
        }
    }

    private interface Answer<T> {
        void give(RefereeEngine<?, ?> engine, T result, long nowUs);
    }

    private final class Output implements RefereeOutput {
        @Override
        public void datagram(InetSocketAddress to, byte[] datagram) {
            cluster.observers.forEach(observer -> observer.sent(host, to, datagram));
            cluster.network.send(host, to, datagram);
        }

        @Override
        public void control(int connection, ControlDown message) {
            SimControlStream controlStream = message.hasClosed() ? lines.remove(connection) : lines.get(connection);
            if (controlStream != null) {

                controlStream.toClient(message);
            }
        }

        @Override
        public void toMirror(Member to, Mrr message) {
            SimMirror<A, I> other = cluster.mirror(to.getMirror());
            toMirrors
                    .computeIfAbsent(other.name, unused -> cluster.network.pipe(host, other.host, () -> {}))
                    .send(message, () -> other.input((running, nowUs) -> running.onMrr(message, nowUs)));
        }

        @Override
        public void toMaster(Mrs report) {
            toServices.send(report, () -> cluster.master.onReport(report));
        }

        @Override
        public void readEpochs(long after) {
            query(stored -> stored.readEpochs(after), RefereeEngine::onEpochs);
        }

        @Override
        public void proposeFounding(Epoch next, List<Long> earlierMembers) {
            query(stored -> stored.proposeFounding(next, earlierMembers), RefereeEngine::onEpochs);
        }

        @Override
        public void reportFailure(WorldFailure failure) {
            query(stored -> stored.reportFailure(failure), RefereeEngine::onEpochs);
        }

        @Override
        public void proposeEpoch(Epoch next) {
            query(stored -> stored.propose(next), RefereeEngine::onEpochs);
        }

        @Override
        public void readCheckpoint() {
            query(
                    stored -> Optional.ofNullable(stored.checkpoint()),
                    (running, found, nowUs) -> running.onCheckpoint(found.orElse(null), nowUs));
        }

        @Override
        public void writeCheckpoint(long epoch, Supplier<Snapshot> snapshot) {
            query(
                    stored ->
                            Optional.of(snapshot.get()).filter(checkpoint -> stored.writeCheckpoint(epoch, checkpoint)),
                    (running, landed, nowUs) -> landed.ifPresent(
                            checkpoint -> running.onStored(checkpoint.getHistory(), checkpoint.getRound(), nowUs)));
        }

        @Override
        public void meter(Usage usage) {
            toServices.send(() -> {
                if (!cluster.isAuthDown() && cluster.backend.servicesReachDatabase()) {
                    usage.getVisitsList().forEach(cluster.backend.avatars::meter);
                }
            });
        }

        @Override
        public void record(Segment segment) {
            cluster.observers.forEach(observer -> observer.recorded(segment));
        }

        private <T> void query(Function<SimDatabase, T> statement, Answer<T> answer) {
            database.query(
                    () -> statement.apply(cluster.database),
                    result -> input((running, nowUs) -> answer.give(running, result, nowUs)));
        }

        @Override
        public void log(String message, @Nullable Throwable cause) {
            cluster.observers.forEach(observer -> observer.logged(SimMirror.this, message, cause));
        }

        @Override
        public void keepDiverged(Snapshot snapshot) {
            diverged.add(snapshot);
        }

        @Override
        public void ran(WorldState<?, ?> state, List<Batch> bucket, RoundOutcome outcome) {
            owedWorkUs += roundWorkUs;
            cluster.observers.forEach(observer -> observer.ran(SimMirror.this, state, bucket, outcome));
        }
    }
}
