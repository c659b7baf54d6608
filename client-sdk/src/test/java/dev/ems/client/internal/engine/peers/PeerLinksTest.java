package dev.ems.client.internal.engine.peers;

import static dev.ems.client.internal.engine.CountingGame.RULES;
import static dev.ems.client.internal.engine.CountingGame.SCHEDULE;
import static dev.ems.client.internal.engine.CountingGame.SETTINGS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.client.JoinOptions;
import dev.ems.client.SessionListener;
import dev.ems.client.internal.engine.CountingGame.Sum;
import dev.ems.client.internal.engine.RecordingOutput;
import dev.ems.client.internal.engine.output.CheatHooks;
import dev.ems.client.internal.engine.referee.RefereeChannel;
import dev.ems.client.internal.engine.referee.RefereeLink;
import dev.ems.client.internal.engine.referee.SessionClock;
import dev.ems.client.internal.engine.view.SessionCounters;
import dev.ems.client.internal.engine.view.ViewBuffer;
import dev.ems.game.Position;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.proto.Correction;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.Entered;
import dev.ems.protocol.internal.proto.Introduction;
import dev.ems.protocol.internal.proto.RelayChange;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Welcome;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.wire.Endpoints;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Players 1 and 2, whose datagrams the test carries or loses, with no delay. */
class PeerLinksTest {
    private static final Endpoint ADDRESS = Endpoints.of(new InetSocketAddress("127.0.0.1", 1000));

    private final Side ann = new Side(1);
    private final Side bob = new Side(2);
    private long round = 10;

    private final class Side {
        final RecordingOutput output = new RecordingOutput();
        final List<RelayChange> relayChanges = new ArrayList<>();
        final Signatures.Signer signer;
        final int id;
        final UpdateChain chain;
        final Neighbours<Sum, Sum> neighbours;
        final PeerLinks<Sum, Sum> links;

        Side(int id) {
            this.id = id;
            signer = Ed25519.SCHEME.signer(Hashes.sha256(new byte[id]));
            chain = new UpdateChain(new SigningSession(1, id), signer, 2, UpdateHash.NONE);
            CheatHooks hooks = new CheatHooks() {
                @Override
                public Request request(Request honest) {
                    if (honest.hasRelay()) {
                        relayChanges.add(honest.getRelay());
                    }
                    return honest;
                }
            };
            SessionClock clock = new SessionClock(0, SCHEDULE, 0);
            RefereeChannel referee = new RefereeChannel();
            referee.setLink(new RefereeLink(
                    new RecordingOutput(),
                    hooks,
                    1,
                    ADDRESS,
                    Welcome.newBuilder()
                            .setLinkSecret(ByteString.copyFrom(new byte[32]))
                            .build(),
                    0,
                    0));
            neighbours = new Neighbours<>(
                    RULES,
                    new ViewBuffer<>(RULES),
                    new SessionCounters(),
                    new SessionListener() {},
                    clock,
                    referee,
                    SETTINGS);
            links = new PeerLinks<>(
                    RULES,
                    hooks,
                    clock,
                    referee,
                    SETTINGS,
                    new UploadBudget(JoinOptions.defaults(), 50_000, 0),
                    neighbours,
                    new WitnessReporter(clock, referee, neighbours, 0),
                    (introduction, nowUs) ->
                            new PeerLink(output::datagram, hooks, Ed25519.SCHEME, id, 1, introduction, 50_000, nowUs),
                    0);
        }

        void meet(Side other) {
            neighbours.enter(
                    Entered.newBuilder()
                            .setState(Correction.newBuilder()
                                    .setPlayer(other.id)
                                    .setRound(round)
                                    .setAvatar(
                                            ByteString.copyFrom(RULES.avatars().encode(new Sum(0)))))
                            .build(),
                    nowUs());
            links.introduce(
                    Introduction.newBuilder()
                            .setPlayer(other.id)
                            .setSession(other.id)
                            .setPublicKey(ByteString.copyFrom(other.signer.publicKey()))
                            .setPairSecret(ByteString.copyFrom(new byte[16]))
                            .addEndpoints(ADDRESS)
                            .build(),
                    nowUs());
        }

        void carryTo(Side other, boolean arrives) {
            for (byte[] datagram : arrives ? List.copyOf(output.datagrams) : List.<byte[]>of()) {
                try {
                    other.links.onDatagram(
                            ADDRESS,
                            DatagramHeader.read(datagram),
                            datagram,
                            (from, link, message, atUs) -> {},
                            nowUs());
                } catch (RejectedException onTheRelay) {
                    // One end may still send when the other has given up.
                }
            }
            output.datagrams.clear();
        }

        List<String> changes() {
            return relayChanges.stream()
                    .map(change -> change.getRelayed() ? change.getReason().name() : "DIRECT")
                    .toList();
        }
    }

    private long nowUs() {
        return SCHEDULE.closesAtUs(round) - 10_000;
    }

    /** Plays rounds, in some of which Bob's datagram reaches Ann. */
    private void play(int rounds, LongPredicate arrives) {
        for (int i = 0; i < rounds; i++) {
            round++;
            for (Side side : List.of(ann, bob)) {
                side.links.broadcast(side.chain.sign(round, RULES.inputs().encode(new Sum(1))), new Sum(0), nowUs());
            }
            ann.carryTo(bob, true);
            bob.carryTo(ann, arrives.test(round));
            for (Side side : List.of(ann, bob)) {
                side.links.tick(new Position(0, 0), nowUs());
            }
        }
    }

    @BeforeEach
    void introduce() {
        ann.meet(bob);
        bob.meet(ann);
    }

    @Test
    void theRelayStopsOnceTheLinkHasWorkedBothWays() {
        play(5, any -> true);
        assertThat(ann.changes()).containsExactly("DIRECT");
        assertThat(ann.neighbours.get(2).timeline.avatar()).isEqualTo(new Sum(5));
    }

    @Test
    void aLinkThatWorksOneWayIsNoLink() {
        play(100, any -> false);
        assertThat(bob.changes()).isEmpty();
    }

    @Test
    void sixSilentRoundsAreBorneAndTheSeventhAsksForTheRelayFromTheFirstThatIsMissing() {
        play(5, any -> true);
        play(6, any -> false);
        assertThat(ann.changes()).containsExactly("DIRECT");
        play(1, any -> false);
        assertThat(ann.changes()).containsExactly("DIRECT", "SILENCE");
        assertThat(ann.relayChanges.get(1).getFromRound()).isEqualTo(16);
        play(1, any -> false);
        assertThat(bob.changes()).containsExactly("DIRECT", "PEER_REVERTED");
    }

    @Test
    void aLinkMayLoseOneInTwentyAndNotOneInTen() {
        play(400, number -> number % 20 != 0);
        assertThat(ann.changes()).containsExactly("DIRECT");
        play(200, number -> number % 10 != 0);
        assertThat(ann.changes()).containsExactly("DIRECT", "LOSS");
    }

    @Test
    void thePairTriesAgainAfterAMinute() {
        play(5, any -> true);
        play(10, any -> false);
        play(59 * 20, any -> true);
        assertThat(ann.changes()).hasSize(2);
        play(2 * 20, any -> true);
        assertThat(ann.changes()).containsExactly("DIRECT", "SILENCE", "DIRECT");
    }

    @Test
    void theRefereesCanEndALink() {
        play(5, any -> true);
        ann.links.introduce(Introduction.newBuilder().setPlayer(2).build(), nowUs());
        assertThat(ann.changes()).containsExactly("DIRECT", "WITHDRAWN");
    }

    @Test
    void aPeerIsNeverRunPastTheLocalClock() {
        play(5, any -> true);
        bob.links.broadcast(bob.chain.sign(round + 20, RULES.inputs().encode(new Sum(1))), new Sum(0), nowUs());
        bob.carryTo(ann, true);
        assertThat(ann.neighbours.get(2).timeline.newestRound()).isEqualTo(round);
    }
}
