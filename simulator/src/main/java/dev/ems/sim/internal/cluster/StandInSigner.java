package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.crypto.Signatures;
import java.util.function.UnaryOperator;

/** A public key, and what signs for it. */
record StandInSigner(byte[] key, UnaryOperator<byte[]> signing) implements Signatures.Signer {
    @Override
    public byte[] publicKey() {
        return key.clone();
    }

    @Override
    public byte[] sign(byte[] message) {
        return signing.apply(message);
    }
}
