package dev.ems.client.internal.engine.output;

import dev.ems.protocol.internal.proto.ControlUp;
import dev.ems.protocol.internal.proto.Endpoint;
import dev.ems.protocol.internal.proto.MirrorAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** What a {@link ClientEngine} asks of its surroundings. No method may block or call back into the engine. */
public interface ClientOutput {

    void datagram(Endpoint to, byte[] datagram);

    /** Asks the auth service for a ticket. Answered by {@code onGrant} or {@code onTicketRefused}. */
    void requestTicket(byte[] publicKey);

    /** Asks the auth service for the world's mirrors. Answered by {@code onMirrors} or {@code onMirrorsRefused}. */
    void requestMirrors();

    /** Opens a control stream. Answered by {@code onControl} or {@code onControlClosed}, with the same number. */
    void dial(int stream, MirrorAddress mirror);

    void control(int stream, ControlUp message);

    void hangUp(int stream);

    /** Asks for a tick soon. Any thread may call it. */
    void wake();

    /** The future that the game gets for one that the engine completes. Any thread may call this too. */
    default <T> CompletableFuture<T> handOut(CompletableFuture<T> outcome) {
        return outcome;
    }

    /** The addresses of the UDP socket on this machine's own networks. */
    List<Endpoint> localAddresses();
}
