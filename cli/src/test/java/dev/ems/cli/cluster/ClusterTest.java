package dev.ems.cli.cluster;

import static dev.ems.cli.cluster.TestCluster.allDirect;
import static dev.ems.cli.cluster.TestCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.cli.dev.ClusterPlan;
import dev.ems.client.Account;
import dev.ems.client.EmsException;
import dev.ems.client.JoinOptions;
import dev.ems.client.LinkStats;
import dev.ems.client.Reason;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.master.verdict.StoredVerdict;
import dev.ems.platform.keys.ClusterKeys;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Stretch;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.sim.internal.cheat.Inconsistency;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The SDK against every service, on real sockets. */
@Timeout(120)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ClusterTest {
    private static final int SEATS = 3;
    private static ClusterPlan plan;
    private static TestCluster testCluster;

    @BeforeAll
    static void start(@TempDir Path data) throws InterruptedException {
        plan = ClusterPlan.in(data)
                .withWorld(world -> world.setCapacity(SEATS).getLinksBuilder().setRetryUs(2_000_000));
        testCluster = new TestCluster(plan);
    }

    @AfterEach
    void leave() {
        testCluster.leaveAll();
    }

    @AfterAll
    static void stop() {
        testCluster.close();
    }

    @Test
    void aPairGoesDirectRevertsWhileOneWithholdsAndGoesDirectAgain() {
        AtomicBoolean withholding = new AtomicBoolean();
        var ann = testCluster.join("ann", 1, CheatHooks.HONEST);
        var bob = testCluster.join("bob", 2, new CheatHooks() {
            @Override
            public PeerMessage toPeer(int peer, PeerMessage honest) {
                return withholding.get() ? null : honest;
            }
        });
        assertThat(List.of(ann.stats().mirror(), bob.stats().mirror())).containsExactly("referee-1", "referee-2");
        eventually().until(() -> allDirect(ann, 1) && allDirect(bob, 1));

        withholding.set(true);
        eventually().until(() -> allDirect(ann, 0));
        LinkStats reverted = ann.stats();
        eventually().until(() -> ann.stats().relayedUpdates() > reverted.relayedUpdates() + 20);
        assertThat(ann.stats().directUpdates()).isEqualTo(reverted.directUpdates());

        withholding.set(false);
        eventually().until(() -> allDirect(ann, 1) && ann.stats().directUpdates() > reverted.directUpdates() + 20);
    }

    @Test
    void aSecretReachesItsOwnerAndNeverAPeer() {
        ScoreGame.Code code = new ScoreGame.Code("open sesame");
        StringBuffer ownerRead = new StringBuffer();
        StringBuffer peerRead = new StringBuffer();
        var peer = testCluster.join("peer", 1, recordingInto(peerRead));
        var owner = testCluster.join("owner", 1, recordingInto(ownerRead));
        eventually().until(() -> {
            owner.send(new ScoreGame.Pace(1), code);
            return owner.view().secret(ScoreGame.Code.class).equals(Optional.of(code))
                    && peer.stats().directUpdates() > 20;
        });
        var latecomer = testCluster.join("latecomer", 2, recordingInto(peerRead));
        eventually().until(() -> allDirect(latecomer, 2));

        assertThat(ownerRead).contains(code.text());
        assertThat(peerRead).contains("owner").doesNotContain(code.text());
    }

    private static CheatHooks recordingInto(StringBuffer text) {
        return new CheatHooks() {
            @Override
            public void decrypted(DatagramHeader.Kind kind, byte[] body) {
                text.append(new String(body, StandardCharsets.ISO_8859_1));
            }
        };
    }

    @Test
    void aCheaterIsConvictedStoredAndRemoved() {
        var honest = testCluster.join("honest", 1, CheatHooks.HONEST);
        var cheater = testCluster.join("cheater", 2, new Inconsistency(Inconsistency.Target.ONE_PEER_ALWAYS));

        assertThat(cheater.ended().join().reason()).isEqualTo(Reason.CONVICTED);
        eventually()
                .untilAsserted(() -> assertThat(testCluster.cluster.verdicts())
                        .extracting(StoredVerdict::name)
                        .containsExactly("cheater"));
        assertThat(honest.ended()).isNotDone();
    }

    @Test
    void forgedAndReplayedDatagramsAreCountedAndDisturbNobody() {
        var session = testCluster.join("noisy", 3, new OutputInterceptor() {
            @Override
            public void datagram(Endpoint to, byte[] datagram) {
                byte[] forged = datagram.clone();
                forged[forged.length - 1]++;
                List.of(forged, datagram, datagram).forEach(each -> super.datagram(to, each));
            }
        });
        for (String reason : List.of("forged", "replayed")) {
            eventually()
                    .until(() ->
                            Collections.max(testCluster.cluster.refereeMeter("ems.referee.drops?tag=reason:" + reason))
                                    > 10);
        }
        session.command(new ScoreGame.Earn(5)).join();
        eventually().until(() -> session.view().self().avatar().score() == 5);
        assertThat(testCluster.cluster.stateMismatches()).isZero();
    }

    @Test
    void eachRefusalHasItsOwnReason() {
        Account account = testCluster.client.register("carol", "correct horse").join();
        assertRefused(testCluster.client.logIn("carol", "wrong horse"), Reason.WRONG_CREDENTIALS, "password");
        assertRefused(testCluster.client.join(account, new ScoreGame(2)), Reason.GAME_MISMATCH, "version 2");
        assertRefused(joinWith(account, hello -> hello.setProtocolVersion(9)), Reason.PROTOCOL_MISMATCH, "version 9");
        assertRefused(
                joinWith(account, reissued(Ed25519.SCHEME.signer(new byte[32]), Long.MAX_VALUE)),
                Reason.TICKET_FOREIGN,
                "this cluster");
        assertRefused(
                joinWith(
                        account,
                        reissued(ClusterKeys.load(plan.data().resolve("keys")).ticketSigner(), 1)),
                Reason.TICKET_EXPIRED,
                "expired");
        IntStream.rangeClosed(1, SEATS).forEach(seat -> testCluster.join("guest", seat, CheatHooks.HONEST));
        assertRefused(testCluster.client.join(account, new ScoreGame()), Reason.WORLD_FULL, "all 3 seats");
    }

    private static Consumer<Hello.Builder> reissued(Signatures.Signer issuer, long expiresAtMs) {
        return hello -> hello.setTicket(
                Tickets.issue(Tickets.bodyOf(hello.getTicket()).toBuilder().setExpiresAtEpochMs(expiresAtMs), issuer));
    }

    private static CompletableFuture<?> joinWith(Account account, Consumer<Hello.Builder> change) {
        return testCluster.client.join(account, new ScoreGame(), JoinOptions.defaults(), new OutputInterceptor() {
            @Override
            public void control(int stream, ControlUp message) {
                ControlUp.Builder changed = message.toBuilder();
                change.accept(changed.getHelloBuilder());
                super.control(stream, changed.build());
            }
        });
    }

    private static void assertRefused(CompletableFuture<?> call, Reason reason, String words) {
        assertThatThrownBy(call::join)
                .cause()
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        EmsException.class,
                        refusal -> assertThat(refusal.reason()).isEqualTo(reason));
    }

    @Test
    void aDataFolderInUseOrATakenPortIsExplained(@TempDir Path other) throws IOException {
        assertThatThrownBy(() -> new TestCluster(plan)).hasMessageContaining("in use by another cluster; stop it");
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThatThrownBy(() -> new TestCluster(ClusterPlan.in(other).withAuthPort(taken.getLocalPort())))
                    .hasMessageContaining("choose another with --port");
        }
    }

    /** Late, since the other tests would take longer with long rounds. */
    @Test
    @Order(Integer.MAX_VALUE - 1)
    void longerDelaysLengthenTheRoundOnAllMirrorsAtTheSameRound() {
        Map<Integer, Stretch> announced = new ConcurrentHashMap<>();
        Executor slowPath = CompletableFuture.delayedExecutor(320, TimeUnit.MILLISECONDS, Runnable::run);
        var sessions = IntStream.rangeClosed(1, 3)
                .mapToObj(mirror -> testCluster.join("far", mirror, new OutputInterceptor() {
                    @Override
                    public void datagram(Endpoint to, byte[] datagram) {
                        if (DatagramHeader.read(datagram).kind() == DatagramHeader.Kind.PING) {
                            super.datagram(to, datagram);
                        } else {
                            slowPath.execute(() -> super.datagram(to, datagram));
                        }
                    }

                    @Override
                    public void heard(Notice notice) {
                        if (notice.hasStretch()) {
                            announced.putIfAbsent(mirror, notice.getStretch());
                        }
                    }
                }))
                .toList();

        eventually().until(() -> announced.size() == 3);
        assertThat(Set.copyOf(announced.values())).hasSize(1);
        assertThat(announced.get(1).getRoundUs()).isGreaterThanOrEqualTo(80_000);
        eventually()
                .until(() -> sessions.stream()
                        .allMatch(session -> session.stats().roundLength().toMillis() >= 80));
        assertThat(testCluster.cluster.stateMismatches()).isZero();
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void scoresOutliveTheClusterWhetherTheirPlayersHadLeftOrNot() throws InterruptedException {
        testCluster
                .join(testCluster.client.register("left", "a password").join(), 1, CheatHooks.HONEST)
                .command(new ScoreGame.Earn(7))
                .join();
        testCluster.leaveAll();
        testCluster
                .join(testCluster.client.register("stayed", "a password").join(), 2, CheatHooks.HONEST)
                .command(new ScoreGame.Earn(9))
                .join();
        testCluster.cluster.close();
        assertThat(testCluster.cluster.clusterFile()).doesNotExist();
        testCluster.close();

        testCluster = new TestCluster(plan.withMirrors(1));
        assertThat(Stream.of("left", "stayed")
                        .map(name -> testCluster
                                .join(
                                        testCluster
                                                .client
                                                .logIn(name, "a password")
                                                .join(),
                                        1,
                                        CheatHooks.HONEST)
                                .view()
                                .self()
                                .avatar()
                                .score()))
                .containsExactly(7, 9);
    }
}
