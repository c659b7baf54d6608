package dev.ems.protocol.internal.crypto;

import dev.ems.protocol.internal.wire.WireWriter;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Provider;
import java.security.Signature;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;

/**
 * Ed25519 from the Amazon Corretto Crypto Provider's native code.
 *
 * <p>Libraries differ on crafted keys and signatures, and a cheater could use one that its peers accept and the master
 * does not. So Bouncy Castle, which is everywhere, judges each key, and has the last word on each rejected signature.
 */
final class CorrettoEd25519 implements Signatures {
    private static final String PACKAGE = "com.amazon.corretto.crypto.provider.";
    private static final String ALGORITHM = "Ed25519";
    /** RFC 8410's encodings of a key, up to its 32 bytes. */
    private static final String PUBLIC_PREFIX = "302a300506032b6570032100";

    private static final String PRIVATE_PREFIX = "302e020100300506032b657004220420";

    private final Provider provider;

    private CorrettoEd25519(Provider provider) {
        this.provider = provider;
    }

    /** Empty where the provider is absent, or has no library for this platform. It is not installed for the rest of the JVM. */
    static Optional<Signatures> load() {
        try {
            Signatures scheme = new CorrettoEd25519((Provider) Class.forName(PACKAGE + "AmazonCorrettoCryptoProvider")
                    .getField("INSTANCE")
                    .get(null));
            byte[] probe = new byte[KEY_BYTES];
            return Arrays.equals(
                            scheme.signer(probe).sign(probe),
                            BouncyCastleEd25519.SCHEME.signer(probe).sign(probe))
                    ? Optional.of(scheme)
                    : Optional.empty();
        } catch (ReflectiveOperationException | LinkageError | RuntimeException unusable) {
            return Optional.empty();
        }
    }

    @Override
    public Signer signer(byte[] seed) {
        byte[] publicKey = BouncyCastleEd25519.SCHEME.signer(seed).publicKey();
        Signature engine = call(() -> Signature.getInstance(ALGORITHM, provider));
        call(() -> {
            engine.initSign(KeyFactory.getInstance(ALGORITHM)
                    .generatePrivate(new PKCS8EncodedKeySpec(encoded(PRIVATE_PREFIX, seed))));
            return engine;
        });
        return new Signer() {
            @Override
            public byte[] publicKey() {
                return publicKey.clone();
            }

            @Override
            public synchronized byte[] sign(byte[] message) {
                return call(() -> {
                    engine.update(message);
                    return engine.sign();
                });
            }
        };
    }

    /** Like the provider's own objects, it is for one thread at a time. */
    @Override
    public Verifier verifier(byte[] publicKey) {
        if (publicKey.length != KEY_BYTES
                || !org.bouncycastle.math.ec.rfc8032.Ed25519.validatePublicKeyPartial(publicKey, 0)) {
            return (message, signature) -> false;
        }
        Signature engine = call(() -> Signature.getInstance(ALGORITHM, provider));
        call(() -> {
            engine.initVerify(KeyFactory.getInstance(ALGORITHM)
                    .generatePublic(new X509EncodedKeySpec(encoded(PUBLIC_PREFIX, publicKey))));
            return engine;
        });
        return (message, signature) -> signature.length == SIGNATURE_BYTES
                && (call(() -> {
                            engine.update(message);
                            return engine.verify(signature);
                        })
                        || BouncyCastleEd25519.SCHEME.verifier(publicKey).verify(message, signature));
    }

    private static byte[] encoded(String prefix, byte[] key) {
        return new WireWriter().raw(HexFormat.of().parseHex(prefix)).raw(key).toBytes();
    }

    private interface Call<T> {
        T run() throws GeneralSecurityException;
    }

    private static <T> T call(Call<T> call) {
        try {
            return call.run();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("the Corretto provider has failed", e);
        }
    }
}
