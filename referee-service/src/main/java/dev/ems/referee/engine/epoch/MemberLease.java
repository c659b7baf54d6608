package dev.ems.referee.engine.epoch;

import dev.ems.protocol.internal.lease.LeaseHolder;
import org.jspecify.annotations.Nullable;

/** One member's share of its process's lease. */
public final class MemberLease {
    private long member;
    private long deadlineUs = Long.MIN_VALUE;

    /** It names an epoch that the member may not have read yet, and may not be in. */
    private LeaseHolder.@Nullable Grant offered;

    /** The member that is to be covered, or 0. Any other than before starts without a lease. */
    public void setMember(long id) {
        if (id != member) {
            member = id;
            deadlineUs = Long.MIN_VALUE;
            offered = null;
        }
    }

    public long member() {
        return member;
    }

    public void offer(LeaseHolder.Grant grant) {
        offered = grant.member() == member ? grant : offered;
    }

    /** Whether the member, which knows of this epoch, holds its lease now. */
    public boolean isHeld(long epoch, long nowUs) {
        if (offered != null && offered.epoch() <= epoch) {
            deadlineUs = Math.max(deadlineUs, offered.deadlineUs());
            offered = null;
        }
        return nowUs < deadlineUs;
    }
}
