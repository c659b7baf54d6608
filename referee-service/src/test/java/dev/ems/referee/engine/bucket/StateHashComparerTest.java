package dev.ems.referee.engine.bucket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.Progress;
import java.util.List;
import org.junit.jupiter.api.Test;

class StateHashComparerTest {
    private static final Member SELF = member(1);
    private static final Member SECOND = member(2);
    private static final Member THIRD = member(3);

    private int mismatches;
    private final StateHashComparer hashes = new StateHashComparer(0, 100, () -> mismatches++);

    private static Member member(long id) {
        return Member.newBuilder().setId(id).build();
    }

    private void hear(Member from, long lastRound, Long... values) {
        hashes.onProgress(
                from.getId(),
                Progress.newBuilder()
                        .setLastRound(lastRound)
                        .addAllHashes(List.of(values))
                        .build());
    }

    @Test
    void aRoundIsAgreedOnceEveryMemberShowsItsHash() {
        hashes.record(1, 101);
        hashes.record(2, 102);
        hear(SECOND, 2, 101L, 102L);
        hear(THIRD, 1, 101L);
        assertThat(hashes.agreedRound(List.of(SECOND, THIRD))).isOne();
        assertThat(hashes.agreedRound(List.of(SECOND))).isEqualTo(2);
    }

    @Test
    void aHashThatComesEarlyIsComparedWhenTheRoundRuns() {
        hear(SECOND, 1, 101L);
        hashes.record(1, 101);
        assertThat(hashes.agreedRound(List.of(SECOND))).isOne();
    }

    @Test
    void aJoiningMemberHoldsUpNoRoundBeforeItsFirst() {
        hashes.record(1, 101);
        assertThat(hashes.agreedRound(
                        List.of(SECOND.toBuilder().setFirstRound(2).build())))
                .isOne();
    }

    @Test
    void aDifferenceIsCountedOnceAndNeverAgreed() {
        hashes.record(1, 101);
        hear(SECOND, 1, 999L);
        hear(THIRD, 1, 999L);
        assertThat(mismatches).isOne();
        assertThat(hashes.agreedRound(List.of(SECOND))).isNegative();
        assertThat(hashes.isOutvoted(List.of(SELF, SECOND, THIRD), 1)).isTrue();
    }

    @Test
    void betweenTwoWhoDifferTheOlderIsRight() {
        hashes.record(1, 101);
        hear(SECOND, 1, 999L);
        assertThat(hashes.isOutvoted(List.of(SELF, SECOND), 1)).isFalse();
        assertThat(hashes.isOutvoted(List.of(SECOND, SELF), 1)).isTrue();
    }

    @Test
    void progressHoldsEveryHashSinceTheLastAnnouncement() {
        hashes.record(1, 101);
        hashes.announced();
        hashes.record(2, 102);
        hashes.record(3, 103);
        assertThat(hashes.progress().getHashesList()).containsExactly(102L, 103L);
    }

    @Test
    void nothingCanBeConfirmedPastAMemberThatHasHalted() {
        hashes.record(1, 101);
        hashes.record(2, 102);
        hashes.onProgress(
                2, Progress.newBuilder().setLastRound(1).setHalted(true).build());
        assertThat(hashes.lastConfirmable()).isOne();
    }

    @Test
    void aRoundOutOfOrderIsABugOfOurs() {
        assertThatThrownBy(() -> hashes.record(2, 102)).hasMessageContaining("in order");
    }
}
