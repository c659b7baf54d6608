package dev.ems.sim.internal.cluster;

import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.Arrays;

/**
 * Stands in for Ed25519 in long runs: keys and signatures of the same size, at a fiftieth of the cost. Anyone who has
 * the public key can sign, so it is useless wherever somebody cheats.
 */
public final class CheapSignatures implements Signatures {

    @Override
    public Signer signer(byte[] seed) {
        byte[] key = Hashes.sha256(seed);
        return new StandInSigner(key, message -> tag(key, message));
    }

    @Override
    public Verifier verifier(byte[] publicKey) {
        return (message, signature) -> Arrays.equals(tag(publicKey, message), signature);
    }

    private static byte[] tag(byte[] key, byte[] message) {
        return Arrays.copyOf(
                Hashes.sha256(new WireWriter().raw(key).raw(message).toBytes()), SIGNATURE_BYTES);
    }
}
