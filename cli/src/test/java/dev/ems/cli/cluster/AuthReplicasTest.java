package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.client.EmsClient;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.rpc.GrpcPort;
import dev.ems.platform.rpc.PortPolicy;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.platform.startup.TrustedProxies;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.RefusedException;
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
    private ServiceTransport transport;
    private EmsClient client;

    @BeforeEach
    void start(@TempDir Path folder) {
        KeyGenerator.generate(folder);
        ClusterKeys keys = ClusterKeys.load(folder);
        transport = new ServiceTransport(keys);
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
        try (GrpcPort back = replica(first)) {
            assertThat(client.logInAsGuest("ann").join().name()).isEqualTo("ann");
        }
    }

    @Test
    void aLiveReplicasReasonIsNotHiddenByADeadOne() {
        try (GrpcPort live = replica(first)) {
            assertThatThrownBy(client.logInAsGuest("")::join).cause().hasMessage("too busy");
        }
    }

    private GrpcPort replica(int port) {
        return transport.listenPublicly(
                new InetSocketAddress("127.0.0.1", port),
                "port",
                new AuthGrpc.AuthImplBase() {
                    @Override
                    public void logInAsGuest(GuestRequest request, StreamObserver<LoginReply> caller) {
                        if (request.getName().isEmpty()) {
                            caller.onError(new RefusedException(Cause.UNAVAILABLE, "too busy").toStatus());
                            return;
                        }
                        caller.onNext(LoginReply.newBuilder()
                                .setName(request.getName())
                                .build());
                        caller.onCompleted();
                    }
                },
                PortPolicy.forRequests(TrustedProxies.NONE, new Counters<>(DropReason.class)));
    }
}
