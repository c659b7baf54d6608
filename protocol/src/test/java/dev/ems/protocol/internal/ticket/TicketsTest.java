package dev.ems.protocol.internal.ticket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.crypto.Ed25519;
import dev.ems.protocol.internal.crypto.Hashes;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import java.util.List;
import org.junit.jupiter.api.Test;

class TicketsTest {
    private final Signatures.Signer issuer = Ed25519.SCHEME.signer(new byte[32]);
    private final Signatures.Signer other = Ed25519.SCHEME.signer(Hashes.sha256(new byte[0]));
    private final Tickets tickets = new Tickets(Ed25519.SCHEME, List.of(issuer.publicKey()));
    private final Ticket genuine = Tickets.issue(TicketBody.newBuilder().setName("ada"), issuer);

    @Test
    void aTicketFromAnyTrustedKeyGivesItsBody() {
        Tickets rotated = new Tickets(Ed25519.SCHEME, List.of(other.publicKey(), issuer.publicKey()));
        assertThat(rotated.verify(genuine))
                .isEqualTo(TicketBody.newBuilder().setFormat(1).setName("ada").build());
    }

    @Test
    void aForeignAlteredOrUnsignedTicketIsRefused() {
        Ticket foreign = Tickets.issue(TicketBody.newBuilder().setName("eve"), other);
        for (Ticket ticket : List.of(
                foreign,
                foreign.toBuilder().setIssuerKey(genuine.getIssuerKey()).build(),
                genuine.toBuilder().setBody(foreign.getBody()).build(),
                genuine.toBuilder().clearSignature().build(),
                Ticket.getDefaultInstance())) {
            assertThatThrownBy(() -> tickets.verify(ticket))
                    .isInstanceOf(RefusedException.class)
                    .hasMessage("the ticket was not issued by this cluster's auth service");
        }
    }
}
