package dev.ems.referee.players;

import com.google.protobuf.ByteString;
import dev.ems.platform.rpc.PublicCalls;
import dev.ems.platform.work.FairExecutor;
import dev.ems.platform.work.LocalRateLimit;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.RefereeGrpc;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.referee.engine.HelloVerifier;
import dev.ems.referee.running.HostedWorld;
import dev.ems.referee.running.HostedWorlds;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.security.SecureRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Takes a control stream from its challenge to its world. A stream takes up a connection only once its ticket is good. */
public final class PlayerEndpoint extends RefereeGrpc.RefereeImplBase implements AutoCloseable {
    private static final Refusal BUSY =
            RefusedException.refusal(Cause.MOVE, "this mirror is too busy to take a player");

    /** A hello waits with its saved avatar, of up to 512 KiB. */
    private static final int WAITING_HELLOS = 256;

    /** A client that is turned away dials again up to four times a second. */
    private static final int HELLOS_PER_MINUTE = 240;

    private final FairExecutor checkers = new FairExecutor("ems-hellos", 1, WAITING_HELLOS);
    private final LocalRateLimit<Long> hellosByAccount = new LocalRateLimit<>(HELLOS_PER_MINUTE);
    private final SecureRandom random = new SecureRandom();
    private final HelloVerifier helloVerifier;
    private final PlayerStreams connections;
    private final HostedWorlds worlds;

    public PlayerEndpoint(HelloVerifier helloVerifier, PlayerStreams connections, HostedWorlds worlds) {
        this.helloVerifier = helloVerifier;
        this.connections = connections;
        this.worlds = worlds;
    }

    @Override
    public StreamObserver<ControlUp> play(StreamObserver<ControlDown> down) {
        return new StreamListener(new PlayerStream((ServerCallStreamObserver<ControlDown>) down));
    }

    @Override
    public void close() {
        checkers.close();
    }

    /** What one client sends up its stream. */
    private final class StreamListener implements StreamObserver<ControlUp> {
        private final byte[] challenge = Hashes.randomBytes(random, HelloVerifier.CHALLENGE_BYTES);
        private final String network = PublicCalls.callerNetwork();
        private final PlayerStream stream;
        /** 0 until the hello has passed. */
        private volatile int connection;

        private boolean greeted;

        StreamListener(PlayerStream stream) {
            this.stream = stream;
            stream.send(ControlDown.newBuilder()
                    .setChallenge(ByteString.copyFrom(challenge))
                    .build());
        }

        @Override
        public void onNext(ControlUp message) {
            if (!greeted) {
                greeted = true;
                greet(message);
            } else if (message.hasDatagram()) {
                tunnel(message.getDatagram().toByteArray());
            } else {
                connections.drops().count(message.hasHello() ? DropReason.REPLAYED : DropReason.UNKNOWN_KIND);
            }
        }

        @Override
        public void onError(Throwable cause) {
            onCompleted();
        }

        @Override
        public void onCompleted() {
            end(null);
        }

        private void greet(ControlUp first) {
            if (!first.hasHello()) {
                connections.drops().count(DropReason.UNKNOWN_KIND);
                end(RefusedException.refusal(Cause.INVALID_REQUEST, "a stream must start with a hello"));
                return;
            }
            Hello hello = HelloLimits.trimmed(first.getHello());
            checkers.submit(network, () -> admit(hello), () -> {
                connections.drops().count(DropReason.OVERFLOW);
                end(BUSY);
            });
        }

        private void admit(Hello hello) {
            try {
                TicketBody ticket = helloVerifier.check(hello, challenge, System.currentTimeMillis());
                if (!hellosByAccount.take(ticket.getAccount(), 1)) {
                    connections.drops().count(DropReason.RATE);
                    throw new RefusedException(Cause.MOVE, "this account has sent this mirror too many hellos");
                }
                HostedWorld world = worlds.get(ticket.getWorld());
                if (world == null || world.isAbandoned()) {
                    throw new RefusedException(Cause.MOVE, "this mirror does not run the ticket's world");
                }
                int opened = connections.open(stream);
                connection = opened;
                BooleanSupplier post =
                        () -> world.postFromPlayer((engine, nowUs) -> engine.onHello(opened, hello, ticket, nowUs));
                if (opened == 0 || !stream.enter(world, ticket, post)) {
                    end(BUSY);
                }
            } catch (RefusedException e) {
                end(e.refusal());
            }
        }

        private void tunnel(byte[] datagram) {
            try {
                DatagramHeader header = DatagramHeader.read(datagram);
                if (header.kind() == DatagramHeader.Kind.MPR && (int) header.link() != connection) {
                    throw new RejectedException(
                            DropReason.UNKNOWN_LINK, "a stream carries only its own connection's datagrams");
                }
                connections.route(null, header, datagram);
            } catch (RejectedException e) {
                connections.drops().count(e.reason());
            }
        }

        /** The stream ends first, so that a hello that is being checked just now either fails to enter or is seen here. */
        private void end(@Nullable Refusal reason) {
            stream.end(reason);
            connections.close(connection, null);
        }
    }
}
