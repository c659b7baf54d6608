package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.client.EmsClient;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.keys.Keys;
import dev.ems.platform.rpc.Listener;
import dev.ems.platform.rpc.PortPolicy;
import dev.ems.platform.rpc.Transport;
import dev.ems.platform.rpc.TrustedProxies;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.GuestRequest;
import dev.ems.protocol.internal.proto.LoginReply;
import io.grpc.stub.StreamObserver;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** How the SDK picks among auth replicas that come and go, on real sockets. */
@Timeout(60)
class AuthReplicasTest {
    private final int first = FreePorts.take();
    private final int second = FreePorts.take();
    private Transport transport;
    private EmsClient client;

    @BeforeEach
    void start(@TempDir Path folder) {
        KeyGenerator.generate(folder);
        Keys keys = Keys.load(folder);
        transport = new Transport(keys);
        client = EmsClient.connect("127.0.0.1:" + first + ",127.0.0.1:" + second, keys.ca());
    }

    @AfterEach
    void stop() {
        client.close();
        transport.close();
    }

    @Test
    void theFirstCallReachesAReplicaThatIsBack() {
        assertThatThrownBy(client.logInAsGuest("ann")::join).hasMessageContaining("cannot reach the auth service");
        try (Listener back = replica(first)) {
            assertThat(client.logInAsGuest("ann").join().name()).isEqualTo("ann");
        }
    }

    @Test
    void aLiveReplicasReasonIsNotHiddenByADeadOne() {
        try (Listener live = replica(first)) {
            assertThatThrownBy(client.logInAsGuest("")::join).cause().hasMessage("too busy");
        }
    }

    private Listener replica(int port) {
        return transport.listenPublicly(
                new InetSocketAddress("127.0.0.1", port),
                "port",
                new AuthGrpc.AuthImplBase() {
                    @Override
                    public void logInAsGuest(GuestRequest request, StreamObserver<LoginReply> caller) {
                        if (request.getName().isEmpty()) {
                            caller.onError(new Refused(Cause.UNAVAILABLE, "too busy").toStatus());
                            return;
                        }
                        caller.onNext(LoginReply.newBuilder()
                                .setName(request.getName())
                                .build());
                        caller.onCompleted();
                    }
                },
                PortPolicy.forRequests(TrustedProxies.NONE, new Counters<>(Drop.class)));
    }
}
