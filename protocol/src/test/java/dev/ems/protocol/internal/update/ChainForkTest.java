package dev.ems.protocol.internal.update;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ChainForkTest {
    private static final Signatures.Signer ISSUER = signer(1);
    private static final Signatures.Signer PLAYER = signer(2);
    private static final Signatures.Verifier KEY = Ed25519.SCHEME.verifier(PLAYER.publicKey());
    private static final Tickets TICKETS = new Tickets(Ed25519.SCHEME, List.of(ISSUER.publicKey()));
    private static final SigningSession AUTHOR = new SigningSession(3, 4);
    private static final Ticket TICKET = Tickets.issue(
            TicketBody.newBuilder()
                    .setName("mallory")
                    .setWorld(3)
                    .setSession(4)
                    .setPublicKey(ByteString.copyFrom(PLAYER.publicKey())),
            ISSUER);
    private static final UpdateHash SOME = new UpdateHash(7, 7);
    private static final UpdateHash OTHER = new UpdateHash(8, 8);

    static Stream<Named<List<SignedUpdates>>> forks() {
        SignedUpdates five = signed(SOME, 5);
        return Stream.of(
                Named.of("a run that skips the other's round", List.of(signed(SOME, 10, 20), signed(OTHER, 15))),
                Named.of(
                        "a skip that only a third run shows",
                        List.of(five, signed(hashOf(five), 20), signed(OTHER, 15))),
                Named.of("two first updates", List.of(signed(UpdateHash.NONE, 5), signed(UpdateHash.NONE, 50))),
                Named.of("a first update after another", List.of(five, signed(UpdateHash.NONE, 50))),
                Named.of("two updates after the same one", List.of(five, signed(SOME, 50))),
                Named.of("adjacent rounds that are not linked", List.of(five, signed(OTHER, 6))),
                Named.of("a chain that goes back in time", List.of(five, signed(hashOf(five), 2))));
    }

    @ParameterizedTest
    @MethodSource("forks")
    void storiesThatShareNoRoundConvictUnlessAnyByteIsChanged(List<SignedUpdates> runs) {
        Evidence evidence =
                EvidenceVerifier.evidenceOf(ChainFork.find(runs, AUTHOR, KEY).orElseThrow(), TICKET);
        assertThat(evidence.getFormat()).isEqualTo(2);
        assertThat(EvidenceVerifier.verify(evidence, TICKETS).getName()).isEqualTo("mallory");
        for (int at = 0; at < evidence.getSerializedSize(); at += 3) {
            byte[] changed = evidence.toByteArray();
            changed[at] ^= (byte) (1 << at % 8);
            assertThatThrownBy(() -> EvidenceVerifier.verify(Evidence.parseFrom(changed), TICKETS), "byte %d", at)
                    .isInstanceOfAny(IllegalArgumentException.class, InvalidProtocolBufferException.class);
        }
    }

    @Test
    void twoUpdatesForOneRoundStayInTheFirstFormat() {
        Evidence evidence = EvidenceVerifier.evidenceOf(
                ChainFork.find(List.of(signed(SOME, 5), signed(OTHER, 5)), AUTHOR, KEY)
                        .orElseThrow(),
                TICKET);
        assertThat(evidence.getFormat()).isEqualTo(1);
        assertThat(EvidenceVerifier.verify(evidence, TICKETS).getName()).isEqualTo("mallory");
    }

    @Test
    void aRunWithAFalseSignatureIsNoPartOfAFork() {
        SignedUpdates other = signed(OTHER, 6);
        assertThat(ChainFork.find(
                        List.of(signed(SOME, 5), new SignedUpdates(other.previous(), other.updates(), new byte[64])),
                        AUTHOR,
                        KEY))
                .isEmpty();
    }

    /** Sleep and jumps of the clock show as skipped rounds, and a witness can cut the repeats off any run. */
    @Test
    void noChoiceOfAnHonestClientsRunsConvictsIt() {
        SplittableRandom random = new SplittableRandom(1);
        for (int repeats = 0; repeats < Limits.RUN_UPDATES; repeats++) {
            UpdateChain chain = new UpdateChain(AUTHOR, PLAYER, repeats, UpdateHash.NONE);
            List<SignedUpdates> runs = new ArrayList<>();
            for (long round = 0; runs.size() < 40; round += random.nextInt(3) == 0 ? random.nextInt(2, 400) : 1) {
                SignedUpdates run = chain.sign(round, new byte[] {(byte) random.nextInt(2)});
                List<ChainFork.Link> links = ChainFork.Link.allOf(run, AUTHOR);
                runs.add(run);
                runs.add(new SignedUpdates(
                        links.get(links.size() - 1).previous(), List.of(run.newest()), run.signature()));
            }
            assertThat(ChainFork.among(runs, AUTHOR)).isEmpty();
            for (int attempt = 0; attempt < 300; attempt++) {
                SignedUpdates first = runs.get(random.nextInt(runs.size()));
                SignedUpdates second = runs.get(random.nextInt(runs.size()));
                assertThat(ChainFork.among(List.of(first, second), AUTHOR)).isEmpty();
                Evidence framed = Evidence.newBuilder()
                        .setFormat(EvidenceVerifier.FORK_FORMAT)
                        .setTicket(TICKET)
                        .setRound(first.newest().round())
                        .setFirstRun(first.toByteString())
                        .setSecondRound(second.newest().round())
                        .setSecondRun(second.toByteString())
                        .setNamedRun(random.nextBoolean() ? second.toByteString() : ByteString.EMPTY)
                        .build();
                assertThatThrownBy(() -> EvidenceVerifier.verify(framed, TICKETS))
                        .isInstanceOf(IllegalArgumentException.class);
            }
        }
    }

    @Test
    void aLogFindsAForkHoweverFarOffItsNearestRunsAre() {
        UpdateLog log = new UpdateLog();
        SignedUpdates skipping = signed(SOME, 10, 200);
        List<UpdateHash> hashes = skipping.hashes(AUTHOR);
        log.add(10, hashes.get(0), skipping);
        log.add(200, hashes.get(1), skipping);

        SignedUpdates next = signed(hashes.get(1), 201);
        assertThat(log.isContinuedBy(next, next.hashes(AUTHOR))).isTrue();
        SignedUpdates between = signed(OTHER, 100);
        assertThat(log.isContinuedBy(between, between.hashes(AUTHOR))).isFalse();
        assertThat(log.forkWith(between, AUTHOR, KEY)).isPresent();
        assertThat(log.forkWith(signed(OTHER, 203), AUTHOR, KEY)).isEmpty();
    }

    private static SignedUpdates signed(UpdateHash previous, long... rounds) {
        UpdateChain chain = new UpdateChain(AUTHOR, PLAYER, rounds.length - 1, previous);
        return LongStream.of(rounds)
                .mapToObj(round -> chain.sign(round, new byte[] {1}))
                .reduce((earlier, later) -> later)
                .orElseThrow();
    }

    private static UpdateHash hashOf(SignedUpdates single) {
        return single.hashes(AUTHOR).get(0);
    }

    private static Signatures.Signer signer(int seed) {
        return Ed25519.SCHEME.signer(Hashes.randomBytes(new Random(seed), 32));
    }
}
