package dev.ems.protocol.internal.crypto;

import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.crypto.params.Ed25519PublicKeyParameters;

/** Ed25519 from Bouncy Castle, which verifies several times faster than the JDK's. */
final class BouncyCastleEd25519 implements Signatures {
    static final BouncyCastleEd25519 SCHEME = new BouncyCastleEd25519();
    private static final int PURE = org.bouncycastle.math.ec.rfc8032.Ed25519.Algorithm.Ed25519;

    private BouncyCastleEd25519() {}

    @Override
    public Signer signer(byte[] seed) {
        Ed25519PrivateKeyParameters key = new Ed25519PrivateKeyParameters(seed);
        return new Signer() {
            @Override
            public byte[] publicKey() {
                return key.generatePublicKey().getEncoded();
            }

            @Override
            public byte[] sign(byte[] message) {
                byte[] signature = new byte[SIGNATURE_BYTES];
                key.sign(PURE, null, message, 0, message.length, signature, 0);
                return signature;
            }
        };
    }

    @Override
    public Verifier verifier(byte[] publicKey) {
        try {
            Ed25519PublicKeyParameters key = new Ed25519PublicKeyParameters(publicKey);
            return (message, signature) -> signature.length == SIGNATURE_BYTES
                    && key.verify(PURE, null, message, 0, message.length, signature, 0);
        } catch (IllegalArgumentException notAKey) {
            return (message, signature) -> false;
        }
    }
}
