package dev.ems.protocol.internal.crypto;

/** Ed25519 from the quickest library that loads. */
public final class Ed25519 {
    public static final Signatures SCHEME = Corretto.load().orElse(BouncyCastle.SCHEME);
    /** What runs where there is no native library. */
    public static final Signatures PORTABLE = BouncyCastle.SCHEME;

    private Ed25519() {}
}
