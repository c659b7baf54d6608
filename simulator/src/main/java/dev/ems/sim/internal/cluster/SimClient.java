package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.ClientEngine;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.output.ClientOutput;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.wire.Endpoints;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.net.SimHost;
import dev.ems.sim.internal.net.SimTcpStream;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A client's engine on a virtual host. */
public final class SimClient<A extends Record, I extends Record> {
    private static final int TICKET_TRIES = 100;
    private static final long TICKET_RETRY_US = 150_000;

    private final SimCluster<A, I> cluster;
    private final String name;
    private final long account;
    private final SimHost host;
    private final JoinOptions options;
    private final ClientEngine<A, I> engine;
    private final ClientObserverHooks observerHooks;
    private final boolean honest;
    private final SimTcpStream toAuth;
    private final SimTcpStream fromAuth;
    private @Nullable SimControlStream controlStream;
    private boolean killed;

    SimClient(
            SimCluster<A, I> cluster, String name, long account, SimHost host, JoinOptions options, CheatHooks hooks) {
        this.cluster = cluster;
        this.name = name;
        this.account = account;
        this.host = host;
        this.options = options;
        this.observerHooks = new ClientObserverHooks(this, hooks, cluster.observers);
        this.honest = !(hooks instanceof Cheat);
        this.toAuth = cluster.network.pipe(host, cluster.services, this::authUnreachable);
        this.fromAuth = cluster.network.pipe(cluster.services, host, this::authUnreachable);
        this.engine = new ClientEngine<>(
                cluster.rules,
                options,
                cluster.signatures,
                Hashes.randomBytes(cluster.random, Signatures.KEY_BYTES),
                new Output(),
                observerHooks,
                host::nowUs);
        host.listen((from, datagram) -> engine.onDatagram(Endpoints.of(from), datagram, host.nowUs()));
        wake();
    }

    public String name() {
        return name;
    }

    public long account() {
        return account;
    }

    public boolean isHonest() {
        return honest;
    }

    /** Its newest session, once it has had one. */
    public CheatHooks.SessionSecrets secrets() {
        return requireNonNull(observerHooks.secrets());
    }

    public int playerId() {
        return secrets().player();
    }

    public long sessionId() {
        return secrets().author().session();
    }

    public SimHost host() {
        return host;
    }

    public ClientEngine<A, I> engine() {
        return engine;
    }

    public Session<A, I> session() {
        return engine.session();
    }

    /** Whether it has joined, and has neither ended nor been killed. */
    public boolean isPlaying() {
        return !killed && engine.joined().isDone() && !engine.hasEnded();
    }

    public void kill() {
        killed = true;
        host.kill();
        if (controlStream != null) {
            controlStream.closeFromClient();
        }
    }

    void onControl(int stream, InetSocketAddress mirror, ControlDown message) {
        if (message.hasWelcome()) {
            cluster.observers.forEach(observer -> observer.welcomed(message.getWelcome()));
        }
        engine.onControl(stream, Endpoints.of(mirror), message, host.nowUs());
        wake();
    }

    void onControlClosed(int stream) {
        if (!killed) {
            engine.onControlClosed(stream, "the connection was reset", host.nowUs());
            wake();
        }
    }

    private void authUnreachable() {
        host.inProcess(this::refuseTicket).run();
    }

    private void refuseTicket() {
        engine.onTicketRefused(
                cluster.database.isClosed()
                        ? closed()
                        : new EmsException(Reason.UNAVAILABLE, "the auth service has no ticket to give just now"),
                host.nowUs());
        wake();
    }

    private static EmsException closed() {
        return new EmsException(Reason.WORLD_CLOSED, "the world has been closed");
    }

    private void wake() {
        if (!killed) {
            host.wakeAt(host.nowUs(), this::tick);
        }
    }

    private void tick() {
        host.wakeAt(engine.tick(host.nowUs()), this::tick);
    }

    private final class Output implements ClientOutput {
        @Override
        public void datagram(Endpoint endpoint, byte[] datagram) {
            InetSocketAddress to = Endpoints.toAddress(endpoint).orElseThrow();
            cluster.observers.forEach(observer -> observer.sent(host, to, datagram));
            cluster.network.send(host, to, datagram);
        }

        @Override
        public void requestTicket(byte[] publicKey) {
            requestTicket(publicKey, TICKET_TRIES);
        }

        /** It keeps asking while another world hands the avatar over, as the SDK does. */
        private void requestTicket(byte[] publicKey, int tries) {
            toAuth.send(() -> {
                Optional<Grant> grant = cluster.grant(account, name, publicKey, host, options.mirror());
                if (grant.isEmpty() && tries > 1 && cluster.isHeldElsewhere(account)) {
                    cluster.scheduler.after(TICKET_RETRY_US, host.inProcess(() -> requestTicket(publicKey, tries - 1)));
                    return;
                }
                fromAuth.send(() -> {
                    grant.ifPresentOrElse(engine::onGrant, SimClient.this::refuseTicket);
                    wake();
                });
            });
        }

        @Override
        public void wake() {
            SimClient.this.wake();
        }

        @Override
        public void requestMirrors() {
            toAuth.send(() -> {
                List<MirrorAddress> mirrors = cluster.servingMirrors(host, options.mirror());
                fromAuth.send(
                        cluster.database.isClosed()
                                ? () -> engine.onMirrorsRefused(closed())
                                : () -> engine.onMirrors(mirrors));
            });
        }

        @Override
        public void dial(int stream, MirrorAddress mirror) {
            controlStream = new SimControlStream(cluster, SimClient.this, cluster.mirror(mirror.getMirror()), stream);
        }

        @Override
        public void control(int stream, ControlUp message) {
            requireNonNull(controlStream).toMirror(message);
        }

        @Override
        public void hangUp(int stream) {
            requireNonNull(controlStream).closeFromClient();
        }

        @Override
        public List<Endpoint> localAddresses() {
            return List.of();
        }
    }
}
