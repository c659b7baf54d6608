package dev.ems.sim.internal.cluster;

import static java.util.Objects.requireNonNull;

import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.Session;
import dev.ems.client.internal.engine.ClientEngine;
import dev.ems.client.internal.engine.ClientOutput;
import dev.ems.client.internal.engine.Conduct;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Grant;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.sim.internal.cheat.Cheat;
import dev.ems.sim.internal.net.Host;
import dev.ems.sim.internal.net.Pipe;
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
    private final Host host;
    private final JoinOptions options;
    private final ClientEngine<A, I> engine;
    private final Wiretap wiretap;
    private final boolean honest;
    private final Pipe toAuth;
    private final Pipe fromAuth;
    private @Nullable ControlLine line;
    private boolean killed;

    SimClient(SimCluster<A, I> cluster, String name, long account, Host host, JoinOptions options, Conduct conduct) {
        this.cluster = cluster;
        this.name = name;
        this.account = account;
        this.host = host;
        this.options = options;
        this.wiretap = new Wiretap(this, conduct, cluster.observers);
        this.honest = !(conduct instanceof Cheat);
        this.toAuth = cluster.network.pipe(host, cluster.services, this::authUnreachable);
        this.fromAuth = cluster.network.pipe(cluster.services, host, this::authUnreachable);
        this.engine = new ClientEngine<>(
                cluster.rules,
                options,
                cluster.signatures,
                Hashes.randomBytes(cluster.random, Signatures.KEY_BYTES),
                new Output(),
                wiretap,
                host::nowUs);
        host.listen((from, datagram) -> engine.onDatagram(from, datagram, host.nowUs()));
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
    public Conduct.Insider insider() {
        return requireNonNull(wiretap.insider());
    }

    public int playerId() {
        return insider().player();
    }

    public long sessionId() {
        return insider().author().session();
    }

    public Host host() {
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
        if (line != null) {
            line.closeFromClient();
        }
    }

    void onControl(int stream, InetSocketAddress mirror, ControlDown message) {
        if (message.hasWelcome()) {
            cluster.observers.forEach(observer -> observer.welcomed(message.getWelcome()));
        }
        engine.onControl(stream, mirror, message, host.nowUs());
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
        public void datagram(InetSocketAddress to, byte[] datagram) {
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
            line = new ControlLine(cluster, SimClient.this, cluster.mirror(mirror.getMirror()), stream);
        }

        @Override
        public void control(int stream, ControlUp message) {
            requireNonNull(line).toMirror(message);
        }

        @Override
        public void hangUp(int stream) {
            requireNonNull(line).closeFromClient();
        }

        @Override
        public List<InetSocketAddress> localAddresses() {
            return List.of();
        }
    }
}
