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
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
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

    @Test
    @EnabledOnOs(value = OS.LINUX, architectures = "amd64")
    void correttoAndBouncyCastleSignAndJudgeAlike() {
        Signatures corretto = CorrettoEd25519.load().orElseThrow();
        Random random = new Random(1);
        for (int i = 0; i < 200; i++) {
            byte[] seed = Hashes.randomBytes(random, 32);
            byte[] message = Hashes.randomBytes(random, i);
            byte[] key = i % 10 == 0
                    ? Arrays.copyOf(new byte[] {(byte) (i / 10)}, 32)
                    : corretto.signer(seed).publicKey();
            byte[] signature = corretto.signer(seed).sign(message);
            assertThat(signature)
                    .isEqualTo(BouncyCastleEd25519.SCHEME.signer(seed).sign(message));
            signature[i % 64] ^= i % 2 == 0 ? 0 : 1 << i % 8;
            assertThat(List.of(corretto, BouncyCastleEd25519.SCHEME))
                    .map(scheme -> scheme.verifier(key).verify(message, signature))
                    .containsOnly(i % 2 == 0 && i % 10 != 0);
        }
        // With the neutral point as its key, this signature holds for any message unless such keys are refused.
        byte[] neutral = Arrays.copyOf(new byte[] {1}, 32);
        assertThat(corretto.verifier(neutral).verify(new byte[1], Arrays.copyOf(neutral, 64)))
                .isFalse();
    }
}
