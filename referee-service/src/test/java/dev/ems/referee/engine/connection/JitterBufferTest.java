package dev.ems.referee.engine.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.update.Update;
import dev.ems.referee.engine.world.StampedMove;
import org.junit.jupiter.api.Test;

class JitterBufferTest {
    private final JitterBuffer buffer = new JitterBuffer(7);

    private JitterBuffer.Fate offer(long signedRound, long openRound) {
        return buffer.offer(new Update(signedRound, new byte[] {(byte) signedRound}), StampedMove.NO_SECRET, openRound);
    }

    @Test
    void anUpdateThatComesInTimeWaitsForItsOwnRound() {
        assertThat(offer(12, 10)).isEqualTo(JitterBuffer.Fate.IN_TIME);
        assertThat(buffer.removeStamped(10)).isNull();
        assertThat(buffer.removeStamped(12)).matches(move -> move.player() == 7 && !move.late());
    }

    @Test
    void anUpdateForTheOpenRoundIsInTime() {
        assertThat(offer(10, 10)).isEqualTo(JitterBuffer.Fate.IN_TIME);
    }

    @Test
    void aLateUpdateGetsTheRoundInWhichItArrived() {
        assertThat(offer(8, 10)).isEqualTo(JitterBuffer.Fate.LATE);
        assertThat(buffer.removeStamped(8)).isNull();
        assertThat(buffer.removeStamped(10)).matches(move -> move.late() && move.input()[0] == 8);
    }

    @Test
    void aLateUpdateGivesWayToANewerOneWhicheverComesFirst() {
        offer(8, 10);
        offer(10, 10);
        assertThat(offer(9, 10)).isEqualTo(JitterBuffer.Fate.SUPERSEDED);
        assertThat(buffer.removeStamped(10).input()).containsExactly(10);
    }

    @Test
    void aRoundGivesItsUpdateOnce() {
        offer(10, 10);
        buffer.removeStamped(10);
        assertThat(buffer.removeStamped(10)).isNull();
    }
}
