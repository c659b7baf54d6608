package dev.ems.protocol.internal.update;

import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.List;
import java.util.stream.Stream;

/** Checks evidence that a player has told two stories. It needs no cluster, only the public keys of its auth service. */
public final class Evidences {
    public static final int FORMAT = 1;

    private Evidences() {}

    /**
     * Returns the ticket of the player whom the evidence convicts.
     *
     * @throws IllegalArgumentException with the reason, if it convicts nobody
     */
    public static TicketBody verify(Evidence evidence, Tickets tickets) {
        if (evidence.getFormat() != FORMAT) {
            throw new IllegalArgumentException(
                    "the evidence has format " + evidence.getFormat() + ", and this version reads " + FORMAT);
        }
        try {
            TicketBody accused = tickets.verify(evidence.getTicket());
            Signatures.Verifier key =
                    tickets.signatures().verifier(accused.getPublicKey().toByteArray());
            if (evidence.getSlipsCount() > 0) {
                verifySlips(evidence.getSlipsList(), Author.of(accused), key);
                return accused;
            }
            long distinct = Stream.of(evidence.getFirstRun(), evidence.getSecondRun())
                    .map(bytes -> Run.parse(bytes)
                            .proves(evidence.getRound(), Author.of(accused), key)
                            .orElseThrow(() -> new IllegalArgumentException(
                                    "an update is not the accused's own for round " + evidence.getRound())))
                    .distinct()
                    .count();
            if (distinct < 2) {
                throw new IllegalArgumentException("the two updates are the same");
            }
            return accused;
        } catch (Refused | Rejected e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    private static void verifySlips(List<SignedSlip> slips, Author author, Signatures.Verifier key) {
        if (slips.size() != 2 || !slips.stream().allMatch(slip -> Slips.isSigned(slip, author, key))) {
            throw new IllegalArgumentException("it does not hold two of the accused's own slips");
        }
        if (!Slips.contradict(slips.get(0), slips.get(1), author)) {
            throw new IllegalArgumentException("the two slips agree");
        }
    }
}
