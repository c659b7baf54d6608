package dev.ems.protocol.internal.crypto;

/** Ed25519 from the quickest library that loads. */
public final class Ed25519 {
    public static final Signatures SCHEME = CorrettoEd25519.load().orElse(BouncyCastleEd25519.SCHEME);
    /** What runs where there is no native library. */
    public static final Signatures PORTABLE = BouncyCastleEd25519.SCHEME;

    private Ed25519() {}
}
