package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.codec.Rules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.Envelope;
import dev.ems.protocol.internal.link.Mpp;
import dev.ems.protocol.internal.link.Mpr;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Author;
import dev.ems.protocol.internal.update.Run;
import org.jspecify.annotations.Nullable;

/**
 * Where a hostile client departs from the protocol. The defaults are honest. Cheats live in the simulator's jar, and
 * are tried on the real engine through these hooks.
 */
public interface Conduct {
    Conduct HONEST = new Conduct() {};

    /** What a player's own machine knows of its session. */
    record Insider(
            int player,
            Author author,
            Signatures.Signer signer,
            Signatures signatures,
            Rules<?, ?> rules,
            Extras extras) {}

    /** Sends what an honest client would not, over the session's own links. */
    interface Extras {
        /** To the referee and to every linked peer. */
        void send(Run run, long nowUs);

        void request(Request.Builder request);
    }

    /** Called once, before anything is sent. */
    default ClientOutput wrap(ClientOutput output) {
        return output;
    }

    /** A session has begun. */
    default void begin(Insider insider) {}

    /** Called on each tick of the engine. Returns a deadline of its own. */
    default long tick(long nowUs) {
        return Long.MAX_VALUE;
    }

    /** How much later than an honest client to sign and send a round. */
    default long delayUs(long round) {
        return 0;
    }

    /** Whether to put off the commitment to a group's turn. */
    default boolean holdsBack(long turn) {
        return false;
    }

    /** The input to sign for a round, or for a turn. */
    default byte[] input(long round, byte[] honest) {
        return honest;
    }

    default Mpr toReferee(Mpr honest) {
        return honest;
    }

    /** Null withholds the message. */
    default @Nullable Mpp toPeer(int peer, Mpp honest) {
        return honest;
    }

    default Request request(Request honest) {
        return honest;
    }

    /** Sees the body of every datagram that the client can decrypt. */
    default void decrypted(Envelope.Kind kind, byte[] body) {}

    default void heard(Notice notice) {}

    default void heard(int peer, Run run) {}

    default void heard(int peer, Slip slip) {}
}
