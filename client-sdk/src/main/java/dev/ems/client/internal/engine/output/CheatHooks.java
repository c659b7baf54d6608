package dev.ems.client.internal.engine.output;

import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.link.DatagramHeader;
import dev.ems.protocol.internal.link.PeerMessage;
import dev.ems.protocol.internal.link.PlayerToReferee;
import dev.ems.protocol.internal.proto.Notice;
import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import org.jspecify.annotations.Nullable;

/**
 * Where a hostile client departs from the protocol. The defaults are honest. Cheats live in the simulator's jar, and
 * are tried on the real engine through these hooks.
 */
public interface CheatHooks {
    CheatHooks HONEST = new CheatHooks() {};

    /** What a player's own machine knows of its session. */
    record SessionSecrets(
            int player,
            SigningSession author,
            Signatures.Signer signer,
            Signatures signatures,
            GameRules<?, ?> rules,
            ExtraSender extras) {}

    /** Sends what an honest client would not, over the session's own links. */
    interface ExtraSender {
        /** To the referee and to every linked peer. */
        void send(SignedUpdates run, long nowUs);

        void request(Request.Builder request);
    }

    /** Called once, before anything is sent. */
    default ClientOutput wrap(ClientOutput output) {
        return output;
    }

    /** A session has begun. */
    default void begin(SessionSecrets secrets) {}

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

    default PlayerToReferee toReferee(PlayerToReferee honest) {
        return honest;
    }

    /** Null withholds the message. */
    default @Nullable PeerMessage toPeer(int peer, PeerMessage honest) {
        return honest;
    }

    default Request request(Request honest) {
        return honest;
    }

    /** Sees the body of every datagram that the client can decrypt. */
    default void decrypted(DatagramHeader.Kind kind, byte[] body) {}

    default void heard(Notice notice) {}

    default void heard(int peer, SignedUpdates run) {}

    default void heard(int peer, TurnMessage turnMessage) {}
}
