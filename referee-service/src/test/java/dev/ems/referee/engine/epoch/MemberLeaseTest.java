package dev.ems.referee.engine.epoch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.lease.LeaseHolder;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class MemberLeaseTest {
    private final MemberLease lease = new MemberLease();

    @BeforeEach
    void grant() {
        lease.setMember(7);
        lease.offer(new LeaseHolder.Grant(7, 3, 4_000_000));
    }

    @Test
    void itIsHeldUntilItsDeadline() {
        assertThat(lease.isHeld(3, 3_999_999)).isTrue();
        assertThat(lease.isHeld(3, 4_000_000)).isFalse();
    }

    @Test
    void itCountsOnlyOnceTheMemberHasReadTheEpochThatItNames() {
        assertThat(lease.isHeld(2, 0)).isFalse();
        assertThat(lease.isHeld(3, 0)).isTrue();
    }

    @Test
    void itDoesNotPassToTheMirrorsNextMember() {
        lease.isHeld(3, 0);
        lease.setMember(8);
        lease.offer(new LeaseHolder.Grant(7, 3, 9_000_000));
        assertThat(lease.isHeld(3, 0)).isFalse();
    }
}
