package dev.ems.referee;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.embedded.FreePorts;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.platform.keys.KeyGenerator;
import dev.ems.platform.rpc.ServiceTransport;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlDown;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.RefereeGrpc;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.referee.engine.WorldStatus;
import dev.ems.referee.engine.metrics.RefereeMetrics;
import dev.ems.referee.running.HostedWorlds;
import io.grpc.ManagedChannel;
import io.grpc.StatusException;
import io.grpc.stub.BlockingClientCall;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.context.ConfigurableApplicationContext;

/** One referee on real sockets, with no Hazelcast member, master or auth service to be found. */
@Timeout(60)
class RefereeServiceTest {
    private static final Signatures.Signer CLIENT = Ed25519.SCHEME.signer(new byte[Signatures.KEY_BYTES]);

    private static EmbeddedDatabase postgres;
    private static ConfigurableApplicationContext service;
    private static ManagedChannel channel;
    private static InetSocketAddress playerPort;
    private static long world;

    @BeforeAll
    @Timeout(120)
    static void start(@TempDir Path folder) throws InterruptedException {
        KeyGenerator.generate(folder.resolve("keys"));
        postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
        WorldStore worlds = new WorldStore(postgres.database().jdbc());
        world = worlds.create(
                        WorldPlan.of("w", WorldSettingsRules.defaults("walk").build(), 1), 0)
                .orElseThrow()
                .id();
        worlds.place(world, List.of(), List.of("m1"));
        playerPort = new InetSocketAddress("127.0.0.1", FreePorts.take());
        Map<String, String> settings = new HashMap<>(postgres.database().settings());
        settings.putAll(Map.of(
                "server.port",
                "0",
                "ems.referee.name",
                "m1",
                "ems.referee.port",
                "" + playerPort.getPort(),
                "ems.node.private-port",
                "0",
                "ems.node.keys",
                folder.resolve("keys").toString(),
                "ems.node.hazelcast-members",
                "127.0.0.1:" + FreePorts.take()));
        service = RefereeApplication.SERVICE.start(
                settings.entrySet().stream().map(setting -> "--" + setting).toArray(String[]::new));
        channel = service.getBean(ServiceTransport.class).channel("127.0.0.1:" + playerPort.getPort());
        while (service.getBean(HostedWorlds.class).all().stream()
                .noneMatch(hosted -> hosted.status().phase() == WorldStatus.Phase.SERVING)) {
            Thread.sleep(20);
        }
    }

    @AfterAll
    static void stop() {
        channel.shutdownNow();
        service.close();
        postgres.close();
    }

    @Test
    void badDatagramsAreCountedByReasonAndAPingIsStillAnswered() throws IOException {
        byte[] ping = DatagramHeader.Kind.PING.header().u64(42).toBytes();
        byte[] pong = DatagramHeader.Kind.PONG.header().u64(42).toBytes();
        byte[] stranger = Arrays.copyOf(DatagramHeader.Kind.MPR.header().toBytes(), 40);
        try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            for (byte[] datagram :
                    List.of(Arrays.copyOf(ping, 3), Arrays.copyOf(stranger, 5000), pong, stranger, ping)) {
                socket.send(new DatagramPacket(datagram, datagram.length, playerPort));
            }
            DatagramPacket answer = new DatagramPacket(new byte[100], 100);
            socket.setSoTimeout(30_000);
            socket.receive(answer);
            assertThat(Arrays.copyOf(answer.getData(), answer.getLength())).isEqualTo(pong);
        }
        assertThat(service.getBean(RefereeMetrics.class).drops().snapshot())
                .isEqualTo(Map.of("truncated", 1L, "oversized", 1L, "unknown_kind", 1L, "unknown_link", 1L));
    }

    @Test
    void aGenuineTicketIsWelcomed() throws StatusException, InterruptedException {
        assertThat(answerTo(world, issuer()).getWelcome().getConnection()).isNotZero();
    }

    @Test
    void aForeignTicketIsRefused() throws StatusException, InterruptedException {
        assertThat(answerTo(world, CLIENT).getClosed().getCause()).isEqualTo(Cause.TICKET_FOREIGN);
    }

    @Test
    void aTicketForAWorldElsewhereIsSentOn() throws StatusException, InterruptedException {
        assertThat(answerTo(world + 1, issuer()).getClosed().getCause()).isEqualTo(Cause.MOVE);
    }

    private static Signatures.Signer issuer() {
        return service.getBean(ClusterKeys.class).ticketSigner();
    }

    private static ControlDown answerTo(long wanted, Signatures.Signer issuer)
            throws StatusException, InterruptedException {
        TicketBody.Builder ticket = TicketBody.newBuilder()
                .setAccount(1)
                .setSeat(1)
                .setSession(1)
                .setWorld(wanted)
                .setPublicKey(ByteString.copyFrom(CLIENT.publicKey()))
                .setExpiresAtEpochMs(System.currentTimeMillis() + Limits.TICKET_LIFETIME_MS)
                .setAvatarHash(Tickets.avatarHash(ByteString.EMPTY));
        BlockingClientCall<ControlUp, ControlDown> call =
                RefereeGrpc.newBlockingV2Stub(channel).play();
        byte[] proof =
                CLIENT.sign(Tickets.proofMessage(call.read().getChallenge().toByteArray(), "m1"));
        call.write(ControlUp.newBuilder()
                .setHello(Hello.newBuilder()
                        .setProtocolVersion(Limits.PROTOCOL_VERSION)
                        .setTicket(Tickets.issue(ticket, issuer))
                        .setProof(ByteString.copyFrom(proof))
                        .setGame("walk")
                        .setGameVersion(1)
                        .setGameFingerprint(new GameRules<>(new WalkGame()).fingerprint())
                        .setAttempt(1))
                .build());
        ControlDown answer = call.read();
        call.cancel("the test is over", null);
        return answer;
    }
}
