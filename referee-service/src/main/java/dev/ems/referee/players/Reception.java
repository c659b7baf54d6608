package dev.ems.referee.players;

import com.google.protobuf.ByteString;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.work.Workers;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.RefereeGrpc;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.referee.engine.Doorkeeper;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Takes a control stream from its challenge to its world. */
public final class Reception extends RefereeGrpc.RefereeImplBase implements AutoCloseable {
    private static final Duration HELLO_WITHIN = Duration.ofSeconds(10);
    private static final Refusal BUSY = Refused.refusal(Cause.MOVE, "this mirror is too busy to take a player");

    private final Workers checkers = new Workers("ems-reception", 1, Connections.WAITING);
    private final SecureRandom random = new SecureRandom();
    private final Doorkeeper doorkeeper;
    private final Transport transport;
    private final Connections connections;
    private final HostedWorlds worlds;

    public Reception(Doorkeeper doorkeeper, Transport transport, Connections connections, HostedWorlds worlds) {
        this.doorkeeper = doorkeeper;
        this.transport = transport;
        this.connections = connections;
        this.worlds = worlds;
    }

    @Override
    public StreamObserver<ControlUp> play(StreamObserver<ControlDown> down) {
        return new Visit(new ControlStream((ServerCallStreamObserver<ControlDown>) down));
    }

    @Override
    public void close() {
        checkers.close();
    }

    /** What one client sends up its stream. */
    private final class Visit implements StreamObserver<ControlUp> {
        private final byte[] challenge = Hashes.randomBytes(random, Doorkeeper.CHALLENGE_BYTES);
        private final ControlStream stream;
        private final int connection;
        private final Runnable cancelTimeout;
        private boolean greeted;

        Visit(ControlStream stream) {
            this.stream = stream;
            this.connection = connections.open(stream);
            this.cancelTimeout = transport.after(
                    HELLO_WITHIN,
                    () -> refuse(Refused.refusal(
                            Cause.TIMED_OUT, "no hello came within " + HELLO_WITHIN.toSeconds() + " s")));
            if (connection == 0) {
                cancelTimeout.run();
                stream.end(BUSY);
            } else {
                stream.send(ControlDown.newBuilder()
                        .setChallenge(ByteString.copyFrom(challenge))
                        .build());
            }
        }

        @Override
        public void onNext(ControlUp message) {
            if (message.hasDatagram()) {
                tunnel(message.getDatagram().toByteArray());
            } else if (!message.hasHello()) {
                connections.drops().count(Drop.UNKNOWN_KIND);
            } else if (greeted || connection == 0) {
                connections.drops().count(Drop.REPLAYED);
            } else {
                greeted = true;
                cancelTimeout.run();
                if (!checkers.offer(() -> admit(message.getHello()))) {
                    connections.drops().count(Drop.OVERFLOW);
                    refuse(BUSY);
                }
            }
        }

        @Override
        public void onError(Throwable cause) {
            onCompleted();
        }

        @Override
        public void onCompleted() {
            cancelTimeout.run();
            connections.close(connection, null);
        }

        private void admit(Hello hello) {
            try {
                TicketBody ticket = doorkeeper.check(hello, challenge, System.currentTimeMillis());
                HostedWorld world = worlds.get(ticket.getWorld());
                if (world == null || world.isAbandoned()) {
                    throw new Refused(Cause.MOVE, "this mirror does not run the ticket's world");
                }

                BooleanSupplier post =
                        () -> world.postFromPlayer((engine, nowUs) -> engine.onHello(connection, hello, ticket, nowUs));
                if (stream.enter(world, post)) {
                    connections.admitted(connection);
                } else {
                    refuse(BUSY);
                }
            } catch (Refused e) {
                refuse(e.refusal());
            }
        }

        private void tunnel(byte[] datagram) {
            try {
                Envelope envelope = Envelope.read(datagram);
                if (envelope.kind() == Envelope.Kind.MPR && (int) envelope.link() != connection) {
                    throw new Rejected(Drop.UNKNOWN_LINK, "a stream carries only its own connection's datagrams");
                }
                connections.route(null, envelope, datagram);
            } catch (Rejected e) {
                connections.drops().count(e.reason());
            }
        }

        private void refuse(Refusal reason) {
            connections.close(connection, reason);
        }
    }
}
