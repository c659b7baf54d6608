package dev.ems.client.internal.engine.session;

import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;

/**
 * What one client signs with, in every session that it has.
 *
 * @param saltSeed what the salts of its commitments derive from
 */
public record PlayerKeys(Signatures signatures, Signatures.Signer signer, byte[] saltSeed) {
    /** The seed is 32 secret random bytes. */
    public static PlayerKeys from(Signatures signatures, byte[] seed) {
        return new PlayerKeys(signatures, signatures.signer(seed), Hashes.derive(seed, "ems salts"));
    }
}
