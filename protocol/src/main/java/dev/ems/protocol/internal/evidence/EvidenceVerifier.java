package dev.ems.protocol.internal.evidence;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.crypto.Signatures;
import dev.ems.protocol.internal.exchange.TurnMessages;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import dev.ems.protocol.internal.update.ChainFork;
import dev.ems.protocol.internal.update.SignedUpdates;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Checks evidence that a player has told two stories. It needs no cluster, only the public keys of its auth service. */
public final class EvidenceVerifier {
    /** Two updates for one round, or two turn messages for one action. */
    public static final int FORMAT = 1;

    /** A {@link ChainFork} whose two updates are for different rounds. */
    public static final int FORK_FORMAT = 2;

    private EvidenceVerifier() {}

    /** In the oldest format that can hold the fork, so that as many versions as possible can check it. */
    public static Evidence evidenceOf(ChainFork fork, Ticket accused) {
        Evidence.Builder evidence = Evidence.newBuilder()
                .setFormat(FORMAT)
                .setTicket(accused)
                .setRound(fork.first().round())
                .setFirstRun(fork.first().run().toByteString())
                .setSecondRun(fork.second().run().toByteString());
        if (!fork.sharesARound()) {
            evidence.setFormat(FORK_FORMAT).setSecondRound(fork.second().round());
        }
        ChainFork.Link named = fork.beforeSecond();
        if (named != null) {
            evidence.setNamedRun(named.run().toByteString());
        }
        return evidence.build();
    }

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
                verifyFork(evidence, SigningSession.of(accused), key);
                return accused;
            }
            if (evidence.getTurnMessagesCount() > 0) {
                verifyTurnMessages(evidence.getTurnMessagesList(), SigningSession.of(accused), key);
                return accused;
            }
            long distinct = Stream.of(evidence.getFirstRun(), evidence.getSecondRun())
                    .map(bytes -> SignedUpdates.parse(bytes)
                            .proves(evidence.getRound(), SigningSession.of(accused), key)
                            .orElseThrow(() -> new IllegalArgumentException(
                                    "an update is not the accused's own for round " + evidence.getRound())))
                    .distinct()
                    .count();
            if (distinct < 2) {
                throw new IllegalArgumentException("the two updates are the same");
            }
            return accused;
        } catch (RefusedException | RejectedException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    /** What evidence that has been verified proves that the accused has signed, in words. */
    public static String describe(Evidence evidence) {
        if (evidence.getFormat() == FORK_FORMAT) {
            return "updates that cannot be in one chain, for rounds " + evidence.getRound() + " and "
                    + evidence.getSecondRound();
        }
        return evidence.getTurnMessagesCount() > 0
                ? "two different moves for turn "
                        + TurnMessages.read(evidence.getTurnMessages(0)).getTurn()
                : "two different updates for round " + evidence.getRound();
    }

    private static void verifyFork(Evidence evidence, SigningSession author, Signatures.Verifier key) {
        if (evidence.getTurnMessagesCount() > 0) {
            throw new IllegalArgumentException("evidence of a fork cannot hold turn messages");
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
            ByteString bytes, Predicate<ChainFork.Link> wanted, SigningSession author, Signatures.Verifier key) {
        SignedUpdates run = SignedUpdates.parse(bytes);
        if (run.verify(author, key) == null) {
            throw new IllegalArgumentException("an update is not the accused's own");
        }
        return ChainFork.Link.allOf(run, author).stream()
                .filter(wanted)
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("a run lacks the update that it is cited for"));
    }

    private static void verifyTurnMessages(
            List<SignedTurnMessage> turnMessages, SigningSession author, Signatures.Verifier key) {
        if (turnMessages.size() != 2
                || !turnMessages.stream().allMatch(turnMessage -> TurnMessages.isSigned(turnMessage, author, key))) {
            throw new IllegalArgumentException("it does not hold two of the accused's own turn messages");
        }
        if (!TurnMessages.contradict(turnMessages.get(0), turnMessages.get(1), author)) {
            throw new IllegalArgumentException("the two turn messages agree");
        }
    }
}
