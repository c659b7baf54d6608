package dev.ems.client.internal.engine;

import dev.ems.client.JoinOptions;
import dev.ems.protocol.internal.Drop;
import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Signatures;

/** What the parts of one engine share. */
record Setup<A extends Record, I extends Record>(
        Rules<A, I> rules,
        JoinOptions options,
        Signatures signatures,
        Signatures.Signer signer,
        byte[] saltSeed,
        ClientOutput output,
        Conduct conduct,
        Handle<A, I> handle) {

    void drop(Drop reason) {
        handle.drops.count(reason);
    }
}
