package dev.ems.referee.engine.epoch;

import dev.ems.referee.engine.bucket.ConfirmationQueue;
import dev.ems.referee.engine.bucket.StateHashComparer;

/** Confirms the rounds on which all members agree, for as long as this one holds its lease. */
public final class RoundConfirmer {
    private final StateHashComparer hashes;
    private final Membership membership;
    private final MemberLease lease;
    private final ConfirmationQueue confirmations;
    private long agreedRound;

    public RoundConfirmer(
            StateHashComparer hashes, Membership membership, MemberLease lease, ConfirmationQueue confirmations) {
        this.hashes = hashes;
        this.membership = membership;
        this.lease = lease;
        this.confirmations = confirmations;
    }

    public void confirm(long nowUs) {
        agreedRound = Math.max(agreedRound, hashes.agreedRound(membership.others()));
        if (holdsLease(nowUs)) {
            confirmations.confirm(agreedRound);
        }
    }

    public boolean holdsLease(long nowUs) {
        return lease.isHeld(membership.number(), nowUs);
    }

    /** The newest round on which all members agree. It is confirmed too, unless the lease has run out. */
    public long agreedRound() {
        return agreedRound;
    }

    public long confirmedRound() {
        return confirmations.round();
    }
}
