package dev.ems.referee.engine;

import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Hello;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;

/** The checks on a hello that need no world. They cost two signatures, so any thread but a world's should run them. */
public final class HelloVerifier {
    public static final int CHALLENGE_BYTES = 16;

    private final Tickets tickets;
    private final String mirror;

    public HelloVerifier(Tickets tickets, String mirror) {
        this.tickets = tickets;
        this.mirror = mirror;
    }

    /**
     * Returns the hello's ticket, which names its world.
     *
     * @param challenge the random bytes that opened this control stream
     * @throws RefusedException if the client is not to be let in
     */
    public TicketBody check(Hello hello, byte[] challenge, long nowEpochMs) {
        RefusedException.requireProtocol(hello.getProtocolVersion());
        TicketBody ticket = tickets.verify(hello.getTicket());
        if (!tickets.signatures()
                .verifier(ticket.getPublicKey().toByteArray())
                .verify(
                        Tickets.proofMessage(challenge, mirror),
                        hello.getProof().toByteArray())) {
            throw new RefusedException(Cause.TICKET_FOREIGN, "the ticket was issued for another client's key");
        }
        // A resumed session is let in only if its world still holds it, so its ticket's age does not matter.
        if (hello.getResume()) {
            return ticket;
        }
        if (ticket.getExpiresAtEpochMs() < nowEpochMs) {
            throw new RefusedException(
                    Cause.TICKET_EXPIRED,
                    "the ticket expired " + (nowEpochMs - ticket.getExpiresAtEpochMs()) / 1000 + " s ago; join again");
        }
        if (!Tickets.avatarHash(hello.getSavedAvatar()).equals(ticket.getAvatarHash())) {
            throw new RefusedException(Cause.TICKET_FOREIGN, "the saved avatar is not the one that the ticket names");
        }
        return ticket;
    }
}
