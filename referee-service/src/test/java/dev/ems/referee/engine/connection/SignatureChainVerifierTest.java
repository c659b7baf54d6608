package dev.ems.referee.engine.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import dev.ems.protocol.internal.update.UpdateChain;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SignatureChainVerifierTest {
    private static final SigningSession AUTHOR = new SigningSession(1, 2);
    private static final Signatures.Signer SIGNER = Ed25519.SCHEME.signer(new byte[32]);

    private final UpdateChain chain = new UpdateChain(AUTHOR, SIGNER, 2, UpdateHash.NONE);
    private int checks;
    private int forgeries;

    private SignatureChainVerifier verifier(boolean checkEach) {
        Signatures.Verifier key = Ed25519.SCHEME.verifier(SIGNER.publicKey());
        return new SignatureChainVerifier(
                AUTHOR,
                (message, signature) -> ++checks > 0 && key.verify(message, signature),
                checkEach,
                () -> forgeries++);
    }

    private SignedUpdates signed(long round) {
        return chain.sign(round, new byte[] {1});
    }

    private SignedUpdates unsigned(long round) {
        SignedUpdates updates = signed(round);
        return new SignedUpdates(updates.previous(), updates.updates(), new byte[64]);
    }

    @Test
    void anUnbrokenChainCostsOneCheckASecondAndGivesTheTrueHashes() {
        SignatureChainVerifier verifier = verifier(false);
        for (int round = 0; round < 60; round++) {
            SignedUpdates updates = signed(round);
            assertThat(verifier.admit(updates, round * 50_000L)).isEqualTo(updates.hashes(AUTHOR));
        }
        assertThat(checks).isEqualTo(3);
        assertThat(forgeries).isZero();
    }

    @Test
    void theFirstUpdateIsNeverTakenOnTrust() {
        assertThat(verifier(false).admit(unsigned(0), 0)).isNull();
    }

    @Test
    void aLaterGoodSignatureVouchesForAFalseOne() {
        SignatureChainVerifier verifier = verifier(false);
        verifier.admit(signed(0), 0);
        assertThat(verifier.admit(unsigned(1), 50_000)).isNotNull();
        assertThat(verifier.admit(signed(2), 1_000_000)).isNotNull();
        assertThat(forgeries).isZero();
    }

    @Test
    void aGapCannotHideWhatWasLetInUnsigned() {
        SignatureChainVerifier verifier = verifier(false);
        verifier.admit(signed(0), 0);
        verifier.admit(unsigned(1), 50_000);
        LongStream.range(2, 8).forEach(this::signed);
        assertThat(verifier.admit(signed(8), 400_000)).isNotNull();
        assertThat(forgeries).isOne();
        assertThat(verifier.admit(unsigned(9), 450_000))
                .as("nothing more is trusted")
                .isNull();
    }

    @Test
    void aWorldCanHaveEachOneChecked() {
        SignatureChainVerifier verifier = verifier(true);
        verifier.admit(signed(0), 0);
        assertThat(verifier.admit(unsigned(1), 50_000)).isNull();
    }
}
