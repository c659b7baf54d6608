package dev.ems.protocol.internal.update;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SignedUpdatesTest {
    private static final Signatures.Signer ISSUER = signer(1);
    private static final Signatures.Signer PLAYER = signer(2);
    private static final Signatures.Verifier KEY = Ed25519.SCHEME.verifier(PLAYER.publicKey());
    private static final Tickets TICKETS = new Tickets(Ed25519.SCHEME, List.of(ISSUER.publicKey()));
    private static final SigningSession AUTHOR = new SigningSession(3, 4);
    private static final byte[] LEFT = {1};
    private static final byte[] RIGHT = {2};

    @Test
    void aChainNeverSignsARoundTwiceOrGoesBack() {
        UpdateChain chain = chain(AUTHOR);
        chain.sign(5, LEFT);
        assertThatThrownBy(() -> chain.sign(5, RIGHT)).hasMessage("round 5 is not after round 5, which is signed");
        assertThatThrownBy(() -> chain.sign(4, RIGHT)).isInstanceOf(IllegalStateException.class);
        assertThat(chain.sign(6, RIGHT).updates()).extracting(Update::round).containsExactly(5L, 6L);
    }

    @Test
    void oneSignatureVouchesForTheRepeatsToo() {
        UpdateChain chain = chain(AUTHOR);
        List<SignedUpdates> runs = LongStream.of(1, 2, 5, 6)
                .mapToObj(round -> chain.sign(round, LEFT))
                .toList();
        SignedUpdates last = runs.get(3);
        assertThat(last.updates()).extracting(Update::round).containsExactly(2L, 5L, 6L);
        assertThat(last.proves(2, AUTHOR, KEY))
                .contains(runs.get(1).proves(2, AUTHOR, KEY).orElseThrow());
        assertThat(last.proves(3, AUTHOR, KEY)).isEmpty();
        List<Update> altered = new ArrayList<>(last.updates());
        altered.set(0, new Update(2, RIGHT));
        assertThat(new SignedUpdates(last.previous(), altered, last.signature()).verify(AUTHOR, KEY))
                .isNull();
    }

    @Test
    void anUpdateForAnotherWorldOrSessionIsWorthless() {
        for (SigningSession other : List.of(new SigningSession(9, 4), new SigningSession(3, 9))) {
            SignedUpdates foreign = chain(other).sign(5, RIGHT);
            assertThat(foreign.verify(AUTHOR, KEY)).isNull();
            assertThatThrownBy(() ->
                            EvidenceVerifier.verify(evidence(chain(AUTHOR).sign(5, LEFT), foreign), TICKETS))
                    .hasMessage("an update is not the accused's own for round 5");
        }
    }

    @Test
    void anUpdateAndItsHonestRepeatConvictNobody() {
        UpdateChain chain = chain(AUTHOR);
        Evidence evidence = evidence(chain.sign(5, LEFT), chain.sign(6, RIGHT));
        assertThatThrownBy(() -> EvidenceVerifier.verify(evidence, TICKETS)).hasMessage("the two updates are the same");
    }

    @Test
    void twoUpdatesForOneRoundConvictTheirAuthorUnlessAnyByteIsChanged() {
        Evidence evidence = evidence(chain(AUTHOR).sign(5, LEFT), chain(AUTHOR).sign(5, RIGHT));
        assertThat(EvidenceVerifier.verify(evidence, TICKETS).getName()).isEqualTo("mallory");
        for (int at = 0; at < evidence.getSerializedSize(); at++) {
            byte[] changed = evidence.toByteArray();
            changed[at] ^= (byte) (1 << at % 8);
            assertThatThrownBy(() -> EvidenceVerifier.verify(Evidence.parseFrom(changed), TICKETS), "byte %d", at)
                    .isInstanceOfAny(IllegalArgumentException.class, InvalidProtocolBufferException.class);
        }
    }

    private static Evidence evidence(SignedUpdates first, SignedUpdates second) {
        TicketBody.Builder body = TicketBody.newBuilder()
                .setName("mallory")
                .setWorld(3)
                .setSession(4)
                .setPublicKey(ByteString.copyFrom(PLAYER.publicKey()));
        return Evidence.newBuilder()
                .setFormat(EvidenceVerifier.FORMAT)
                .setTicket(Tickets.issue(body, ISSUER))
                .setRound(5)
                .setFirstRun(first.toByteString())
                .setSecondRun(second.toByteString())
                .build();
    }

    private static UpdateChain chain(SigningSession author) {
        return new UpdateChain(author, PLAYER, 2, UpdateHash.NONE);
    }

    private static Signatures.Signer signer(int seed) {
        return Ed25519.SCHEME.signer(Hashes.randomBytes(new Random(seed), 32));
    }
}
