package dev.ems.protocol.internal.crypto;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.wire.WireWriter;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.Signature;
import java.security.interfaces.EdECPrivateKey;
import java.security.spec.NamedParameterSpec;
import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Ed25519Test {
    @Property(seed = "1", tries = 20)
    void keysAndSignaturesMatchTheJdks(@ForAll long seed, @ForAll byte[] message) throws GeneralSecurityException {
        SecureRandom random = SecureRandom.getInstance("SHA1PRNG");
        random.setSeed(new WireWriter().u64(seed).toBytes());
        KeyPairGenerator generator = KeyPairGenerator.getInstance("Ed25519");
        generator.initialize(NamedParameterSpec.ED25519, random);
        KeyPair pair = generator.generateKeyPair();
        Signature jdk = Signature.getInstance("Ed25519");
        jdk.initSign(pair.getPrivate());
        jdk.update(message);
        byte[] signature = jdk.sign();

        Signatures.Signer signer = Ed25519.SCHEME.signer(
                ((EdECPrivateKey) pair.getPrivate()).getBytes().orElseThrow());
        Signatures.Verifier verifier = Ed25519.SCHEME.verifier(signer.publicKey());
        assertThat(pair.getPublic().getEncoded()).endsWith(signer.publicKey());
        assertThat(signer.sign(message)).isEqualTo(signature);
        assertThat(verifier.verify(message, signature)).isTrue();
        assertThat(verifier.verify(Arrays.copyOf(message, message.length + 1), signature))
                .isFalse();
        assertThat(verifier.verify(message, Arrays.copyOf(signature, 65))).isFalse();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 31, 32, 33})
    void bytesThatAreNoKeyAcceptNothing(int length) {
        assertThat(Ed25519.SCHEME.verifier(new byte[length]).verify(new byte[1], new byte[64]))
                .isFalse();
    }
}
