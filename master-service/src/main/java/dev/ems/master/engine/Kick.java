package dev.ems.master.engine;

import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.evidence.EvidenceVerifier;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import dev.ems.protocol.internal.proto.Penalty;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.Removal;
import java.util.Optional;

/**
 * The removal that follows a verdict. It is for the account and not for the convicted session, which the cheater may have
 * ended already. It also holds for a moment, or a cheater could be between two sessions just when it came.
 *
 * @param reason what the player is told
 */
public record Kick(long account, Refusal reason) {
    /** A session that the account has or begins within this time is removed. */
    public static final long HOLD_US = 2_000_000;
    /** A directive can be lost with its mirror, so it is repeated for this long. Repeats do no harm. */
    public static final long REPEAT_US = 5_000_000;

    /** Empty if the verdict is only to be recorded. */
    public static Optional<Kick> of(Verdict verdict) {
        String offence = verdict.evidence().getFormat() == EvidenceVerifier.FORK_FORMAT
                ? "updates that cannot be in one chain"
                : verdict.evidence().getTurnMessagesCount() > 0
                        ? "two different moves for one turn"
                        : "two different updates for one round";
        return verdict.penalty() == Penalty.RECORD
                ? Optional.empty()
                : Optional.of(new Kick(
                        verdict.accused().getAccount(),
                        RefusedException.refusal(Cause.CONVICTED, "convicted of signing " + offence)));
    }

    /** Removes the account's session from a world, if its seat is no higher than this one. */
    public Directive directive(long world, long seat) {
        return Directive.newBuilder()
                .setWorld(world)
                .setRemoval(
                        Removal.newBuilder().setAccount(account).setSeat(seat).setReason(reason))
                .build();
    }
}
