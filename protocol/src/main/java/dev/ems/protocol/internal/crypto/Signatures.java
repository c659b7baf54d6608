package dev.ems.protocol.internal.crypto;

/** A signature scheme with 32-byte keys and 64-byte signatures: Ed25519, or the simulator's cheap stand-in. */
public interface Signatures {
    int KEY_BYTES = 32;
    int SIGNATURE_BYTES = 64;

    /** The signer for 32 secret random bytes. */
    Signer signer(byte[] seed);

    /** For bytes that are no public key, a verifier that accepts nothing. */
    Verifier verifier(byte[] publicKey);

    /** Holds a private key. */
    interface Signer {
        byte[] publicKey();

        byte[] sign(byte[] message);
    }

    /** Holds a public key. */
    interface Verifier {
        boolean verify(byte[] message, byte[] signature);
    }
}
