package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.HostAndPort;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.EmsClient;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.Reason;
import dev.ems.client.internal.net.ClusterFile;
import dev.ems.client.internal.net.NetworkClient;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.AuthGrpc;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.MirrorAddress;
import dev.ems.protocol.internal.proto.RefereeGrpc;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.ticket.Tickets;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Whatever one caller does at the ports of the test's own cluster, another still gets in. */
@Timeout(120)
class PublicPortsTest {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    @TempDir
    static Path data;

    private static TestCluster testCluster;
    private static String auth;
    private static String referee;

    private final List<AutoCloseable> opened = new ArrayList<>();

    @BeforeAll
    static void start() throws InterruptedException {
        testCluster = new TestCluster(ClusterPlan.in(data).withMirrors(1));
        auth = ClusterFile.read(testCluster.cluster.clusterFile()).auth();
        testCluster.join("first", 1, new OutputInterceptor() {
            @Override
            public void dial(int stream, MirrorAddress mirror) {
                referee = mirror.getAddress();
                super.dial(stream, mirror);
            }
        });
    }

    @AfterEach
    void hangUp() throws Exception {
        for (AutoCloseable connection : opened) {
            connection.close();
        }
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    @Test
    void silentStreamsOnOneConnectionBlockNoJoin() throws Exception {
        ManagedChannel channel = connect(referee);
        Semaphore challenged = new Semaphore(0);
        for (int i = 0; i < 600; i++) {
            open(channel, RefereeGrpc.getPlayMethod(), challenged);
        }
        challenged.acquire(4);

        assertAPlayerGetsIn();
    }

    @Test
    void silentStreamsOnManyConnectionsMakeWayForAPlayerAtTheSameAddress() throws Exception {
        Semaphore challenged = new Semaphore(0);
        for (int i = 0; i < 132; i++) {
            ManagedChannel channel = connect(referee);
            for (int stream = 0; stream < 4; stream++) {
                open(channel, RefereeGrpc.getPlayMethod(), challenged);
            }
        }
        challenged.acquire(512);

        assertAPlayerGetsIn();
    }

    @Test
    void silentCallsToTheAuthServiceAreEndedAndBlockNoLogin() throws Exception {
        List<CompletableFuture<Cause>> calls = new ArrayList<>();
        for (int i = 0; i < 20; i++) {
            ManagedChannel channel = connect(auth);
            for (int call = 0; call < 32; call++) {
                calls.add(open(channel, AuthGrpc.getLogInMethod(), new Semaphore(0)).closed);
            }
        }

        eventually()
                .until(() -> calls.stream().filter(CompletableFuture::isDone).count() >= 640 - 512);
        assertThat(calls.stream().filter(CompletableFuture::isDone).map(CompletableFuture::join))
                .containsOnly(Cause.UNAVAILABLE);
        assertAPlayerGetsIn();
    }

    @Test
    void connectionsThatSayNothingCostOnlyTheirOwnAddress() throws Exception {
        Socket neighbour = dial("127.0.0.3");
        Socket oldest = dial("127.0.0.2");
        for (int i = 0; i < 2100; i++) {
            dial("127.0.0.2");
        }

        oldest.setSoTimeout(60_000);
        assertThat(oldest.getInputStream().read()).isNegative();
        assertThat(isOpen(neighbour))
                .as("it is older, and would have timed out first")
                .isTrue();
        assertAPlayerGetsIn();
    }

    @Test
    void aHelloThatIsLargeForAnyReasonButItsAvatarIsRefused() {
        UnknownFieldSet padding = UnknownFieldSet.newBuilder()
                .addField(
                        999,
                        UnknownFieldSet.Field.newBuilder()
                                .addLengthDelimited(bytes(3000))
                                .build())
                .build();
        List<UnaryOperator<Hello.Builder>> changes = List.of(
                hello -> hello.addAllLocalEndpoints(Collections.nCopies(250_000, Endpoint.getDefaultInstance())),
                hello -> hello.setTicket(hello.getTicket().toBuilder().setUnknownFields(padding)),
                hello -> hello.setGame("x".repeat(3000)),
                hello -> hello.setSavedAvatar(bytes(600_000)));
        for (UnaryOperator<Hello.Builder> change : changes) {
            var joining =
                    testCluster.client.join(guest(), new ScoreGame(), JoinOptions.defaults(), new OutputInterceptor() {
                        @Override
                        public void control(int stream, ControlUp message) {
                            super.control(
                                    stream,
                                    message.hasHello()
                                            ? message.toBuilder()
                                                    .setHello(change.apply(message.getHello().toBuilder()))
                                                    .build()
                                            : message);
                        }
                    });

            assertThat(joining).failsWithin(PATIENCE).withThrowableThat().withMessageContaining("is over");
        }
    }

    @Test
    void aStreamThatStartsWithAnythingButAHelloIsEnded() throws Exception {
        Call<ControlUp> call = open(connect(referee), RefereeGrpc.getPlayMethod(), new Semaphore(0));
        call.up.sendMessage(ControlUp.newBuilder().setDatagram(bytes(40)).build());

        assertThat(call.closed).succeedsWithin(PATIENCE);
    }

    @Test
    void anOversizedRequestIsRefusedWithItsLimit() {
        assertThat(testCluster.client.logInWithDevice("x".repeat(100_000), ""))
                .failsWithin(PATIENCE)
                .withThrowableThat()
                .havingCause()
                .withMessageContaining("32768 bytes")
                .matches(refusal -> ((EmsException) refusal).reason() == Reason.INVALID_REQUEST);
        assertThat(testCluster.client.logInAsGuest("x".repeat(2_000_000)))
                .failsWithin(PATIENCE)
                .withThrowableThat()
                .withMessageContaining("is too large");
    }

    /** No directive is sent for these, as none would arrive from a Hazelcast member that has died. */
    @Test
    void whatTheDatabaseHoldsAgainstAPlayerEndsItsSession() {
        var convict = guest();
        CompletableFuture<Hello> hello = new CompletableFuture<>();
        var convicted = testCluster.join(convict, 1, new OutputInterceptor() {
            @Override
            public void control(int stream, ControlUp message) {
                hello.complete(message.getHello());
                super.control(stream, message);
            }
        });
        var ticket = Tickets.bodyOf(hello.join().getTicket());
        testCluster
                .cluster
                .database()
                .jdbc()
                .sql("""
                INSERT INTO verdicts (world, session, account, name, round, history, evidence, first_input, second_input, penalty)
                VALUES (?, ?, ?, '', 1, 1, '', '', '', 'kick')""")
                .params(ticket.getWorld(), ticket.getSession(), convict.id())
                .update();

        assertThat(convicted.ended()).succeedsWithin(PATIENCE).matches(end -> end.reason() == Reason.CONVICTED);
    }

    /** At its first try, since silent streams also go by themselves after a while. */
    private static void assertAPlayerGetsIn() {
        try (var client = (NetworkClient) EmsClient.connect(testCluster.cluster.clusterFile())) {
            List<Integer> dials = new CopyOnWriteArrayList<>();
            var session = client.join(
                            client.logInAsGuest("").join(),
                            new ScoreGame(),
                            JoinOptions.defaults(),
                            new OutputInterceptor() {
                                @Override
                                public void dial(int stream, MirrorAddress mirror) {
                                    dials.add(stream);
                                    super.dial(stream, mirror);
                                }
                            })
                    .join();
            assertThat(dials).containsExactly(1);
            session.command(new ScoreGame.Earn(1)).join();
        }
    }

    private static Account guest() {
        return testCluster.client.logInAsGuest("").join();
    }

    private static ByteString bytes(int count) {
        return ByteString.copyFrom(new byte[count]);
    }

    private Socket dial(String from) throws IOException {
        Socket socket = new Socket();
        opened.add(socket);
        socket.bind(new InetSocketAddress(from, 0));
        socket.connect(
                new InetSocketAddress("127.0.0.1", HostAndPort.fromString(auth).getPort()));
        return socket;
    }

    private static boolean isOpen(Socket socket) throws IOException {
        socket.setSoTimeout(100);
        try {
            return socket.getInputStream().read() >= 0;
        } catch (SocketTimeoutException silent) {
            return true;
        }
    }

    private ManagedChannel connect(String address) throws IOException {
        var trust = TlsChannelCredentials.newBuilder()
                .trustManager(data.resolve("keys/ca.pem").toFile())
                .build();
        ManagedChannel channel = Grpc.newChannelBuilder(address, trust)
                .overrideAuthority(ClusterKeys.AUTHORITY)
                .proxyDetector(direct -> null)
                .build();
        opened.add(channel::shutdownNow);
        return channel;
    }

    private record Call<Q>(ClientCall<Q, ?> up, CompletableFuture<Cause> closed) {}

    private static <Q, R> Call<Q> open(ManagedChannel channel, MethodDescriptor<Q, R> method, Semaphore answered) {
        // As a stream, since gRPC holds a unary call's headers back until its message is there.
        ClientCall<Q, R> call = channel.newCall(
                method.toBuilder()
                        .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
                        .build(),
                CallOptions.DEFAULT);
        CompletableFuture<Cause> closed = new CompletableFuture<>();
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onMessage(R message) {
                        answered.release();
                    }

                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        closed.complete(RefusedException.in(status.asException(trailers))
                                .map(Refusal::getCause)
                                .orElse(Cause.CAUSE_UNSPECIFIED));
                    }
                },
                new Metadata());
        call.request(2);
        return new Call<>(call, closed);
    }
}
