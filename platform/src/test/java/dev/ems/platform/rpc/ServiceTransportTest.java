package dev.ems.platform.rpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.startup.StartupFailure;
import dev.ems.platform.startup.TrustedProxies;
import dev.ems.protocol.internal.Counters;
import dev.ems.protocol.internal.DropReason;
import dev.ems.protocol.internal.proto.AvatarsGrpc;
import dev.ems.protocol.internal.proto.Done;
import dev.ems.protocol.internal.proto.MirrorGrpc;
import dev.ems.protocol.internal.proto.Mrr;
import dev.ems.protocol.internal.proto.MrrFrame;
import dev.ems.protocol.internal.proto.Removals;
import dev.ems.protocol.internal.proto.Usage;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class ServiceTransportTest {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    private static final PortPolicy POLICY =
            PortPolicy.forRequests(TrustedProxies.NONE, new Counters<>(DropReason.class));

    @TempDir
    Path folder;

    private ServiceTransport transport;

    @BeforeEach
    void start() {
        KeyGenerator.generate(folder);
        transport = new ServiceTransport(ClusterKeys.load(folder));
    }

    @AfterEach
    void stop() {
        transport.close();
    }

    @Test
    void onlyThePrivatePortAsksForACertificate() throws IOException {
        try (GrpcPort open = transport.listenPublicly(ANY_PORT, "port", new Saves(), POLICY);
                GrpcPort guarded = transport.listenPrivately(ANY_PORT, new Saves())) {
            assertThat(save(asPlayer(open))).isEqualTo(Removals.getDefaultInstance());
            assertThat(save(transport.channel(guarded.address()))).isEqualTo(Removals.getDefaultInstance());
            assertThatThrownBy(() -> save(asPlayer(guarded))).isInstanceOf(StatusRuntimeException.class);
        }
    }

    @Test
    void aTakenPortNamesTheSettingThatMovesIt() {
        try (GrpcPort first = transport.listenPrivately(ANY_PORT, new Saves())) {
            InetSocketAddress taken = new InetSocketAddress(InetAddress.getLoopbackAddress(), first.port());
            assertThatThrownBy(() -> transport.listenPublicly(taken, "ems.auth.port", new Saves(), POLICY))
                    .isInstanceOf(StartupFailure.class)
                    .hasMessageContainingAll(first.port() + " is taken", "ems.auth.port");
        }
    }

    @Test
    void anUplinkFindsItsPeerAgainAfterARestart() throws InterruptedException {
        InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), FreePorts.take());
        try (var link = new ReconnectingStream<>(
                transport, "127.0.0.1:" + address.getPort(), MirrorGrpc.getExchangeMethod(), done -> {})) {
            assertThat(link.send(MrrFrame.getDefaultInstance())).isFalse();
            for (int life = 1; life <= 2; life++) {
                Inbox inbox = new Inbox();
                MrrFrame message = MrrFrame.newBuilder()
                        .addMessages(Mrr.newBuilder().setWorld(life))
                        .build();
                GrpcPort peer = transport.listenPrivately(address, inbox);
                while (inbox.messages.isEmpty()) {
                    link.send(message);
                    Thread.sleep(20);
                }
                peer.close();
                assertThat(inbox.messages).containsOnly(message);
            }
        }
    }

    private ManagedChannel asPlayer(GrpcPort listener) throws IOException {
        var trust = TlsChannelCredentials.newBuilder()
                .trustManager(folder.resolve("ca.pem").toFile())
                .build();
        return Grpc.newChannelBuilderForAddress("127.0.0.1", listener.port(), trust)
                .overrideAuthority(ClusterKeys.AUTHORITY)
                .build();
    }

    private static Removals save(ManagedChannel channel) {
        try {
            return AvatarsGrpc.newBlockingStub(channel).meter(Usage.getDefaultInstance());
        } finally {
            channel.shutdownNow();
        }
    }

    private static final class Saves extends AvatarsGrpc.AvatarsImplBase {
        @Override
        public void meter(Usage request, StreamObserver<Removals> caller) {
            caller.onNext(Removals.getDefaultInstance());
            caller.onCompleted();
        }
    }

    private static final class Inbox extends MirrorGrpc.MirrorImplBase implements StreamObserver<MrrFrame> {
        final Queue<MrrFrame> messages = new ConcurrentLinkedQueue<>();

        @Override
        public StreamObserver<MrrFrame> exchange(StreamObserver<Done> sender) {
            return this;
        }

        @Override
        public void onNext(MrrFrame message) {
            messages.add(message);
        }

        @Override
        public void onError(Throwable cause) {}

        @Override
        public void onCompleted() {}
    }
}
