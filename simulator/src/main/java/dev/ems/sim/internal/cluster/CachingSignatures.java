package dev.ems.sim.internal.cluster;

import com.google.common.base.Suppliers;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Signatures;
import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Ed25519 for many clients on one thread. To keep a crowd cheap, it does not check again what it has signed or checked itself. */
public final class CachingSignatures implements Signatures {
    private static final int SLOTS = 1 << 14;

    private record Checked(byte[] key, byte[] message, byte[] signature) {}

    private final @Nullable Checked[] checked = new Checked[SLOTS];

    @Override
    public Signer signer(byte[] seed) {
        Signer real = Ed25519.SCHEME.signer(seed);
        byte[] key = real.publicKey();
        return new StandInSigner(key, message -> {
            byte[] signature = real.sign(message);
            checked[slotOf(signature)] = new Checked(key, message, signature);
            return signature;
        });
    }

    @Override
    public Verifier verifier(byte[] key) {
        Supplier<Verifier> real = Suppliers.memoize(() -> Ed25519.SCHEME.verifier(key))::get;
        return (message, signature) -> {
            int slot = slotOf(signature);
            Checked known = checked[slot];
            if (known != null
                    && Arrays.equals(known.signature, signature)
                    && Arrays.equals(known.message, message)
                    && Arrays.equals(known.key, key)) {
                return true;
            }
            boolean genuine = real.get().verify(message, signature);
            checked[slot] = genuine ? new Checked(key, message, signature) : known;
            return genuine;
        };
    }

    private static int slotOf(byte[] signature) {
        return Arrays.hashCode(signature) & (SLOTS - 1);
    }
}
