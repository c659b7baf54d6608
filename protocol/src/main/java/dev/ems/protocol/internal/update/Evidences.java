package dev.ems.protocol.internal.update;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.Refused;
import dev.ems.protocol.internal.Rejected;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.Slips;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Checks evidence that a player has told two stories. It needs no cluster, only the public keys of its auth service. */
public final class Evidences {
    /** Two updates for one round, or two slips for one action. */
    public static final int FORMAT = 1;

    /** A {@link ChainFork} whose two updates are for different rounds. */
    public static final int FORK_FORMAT = 2;

    private Evidences() {}

    /**
     * Returns the ticket of the player whom the evidence convicts.
     *
     * @throws IllegalArgumentException with the reason, if it convicts nobody
     */
    public static TicketBody verify(Evidence evidence, Tickets tickets) {
        if (evidence.getFormat() != FORMAT && evidence.getFormat() != FORK_FORMAT) {
            throw new IllegalArgumentException("the evidence has format " + evidence.getFormat()
                    + ", and this version reads " + FORMAT + " and " + FORK_FORMAT);
        }
        try {
            TicketBody accused = tickets.verify(evidence.getTicket());
            Signatures.Verifier key =
                    tickets.signatures().verifier(accused.getPublicKey().toByteArray());
            if (evidence.getFormat() == FORK_FORMAT) {
                verifyFork(evidence, Author.of(accused), key);
                return accused;
            }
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

    /** What evidence that has been verified proves that the accused has signed, in words. */
    public static String describe(Evidence evidence) {
        if (evidence.getFormat() == FORK_FORMAT) {
            return "updates that cannot be in one chain, for rounds " + evidence.getRound() + " and "
                    + evidence.getSecondRound();
        }
        return evidence.getSlipsCount() > 0
                ? "two different moves for turn "
                        + Slips.read(evidence.getSlips(0)).getTurn()
                : "two different updates for round " + evidence.getRound();
    }

    private static void verifyFork(Evidence evidence, Author author, Signatures.Verifier key) {
        if (evidence.getSlipsCount() > 0) {
            throw new IllegalArgumentException("evidence of a fork cannot hold slips");
        }
        ChainFork.Link first =
                signedLink(evidence.getFirstRun(), link -> link.round() == evidence.getRound(), author, key);
        ChainFork.Link second =
                signedLink(evidence.getSecondRun(), link -> link.round() == evidence.getSecondRound(), author, key);
        ChainFork.Link named = evidence.getNamedRun().isEmpty()
                ? null
                : signedLink(evidence.getNamedRun(), link -> link.hash().equals(second.previous()), author, key);
        if (ChainFork.of(first, second, named).isEmpty()) {
            throw new IllegalArgumentException("the two updates can be in one chain");
        }
    }

    private static ChainFork.Link signedLink(
            ByteString bytes, Predicate<ChainFork.Link> wanted, Author author, Signatures.Verifier key) {
        Run run = Run.parse(bytes);
        if (run.verify(author, key) == null) {
            throw new IllegalArgumentException("an update is not the accused's own");
        }
        return ChainFork.Link.allOf(run, author).stream()
                .filter(wanted)
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("a run lacks the update that it is cited for"));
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
