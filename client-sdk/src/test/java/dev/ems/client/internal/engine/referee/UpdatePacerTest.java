package dev.ems.client.internal.engine.referee;

import static dev.ems.client.internal.engine.CountingGame.SCHEDULE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.Limits;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The local clock is the world's here, and round 100 closes at five seconds. */
class UpdatePacerTest {
    private final UpdatePacer pacer = new UpdatePacer(0, 0);
    private long nowUs;

    private void heartbeat(long transitUs, long jitterUs) {
        nowUs += 600_000;
        pacer.heartbeat(nowUs, nowUs + transitUs, 0, jitterUs, nowUs + 2 * transitUs);
    }

    private long leadUs() {
        return 5_000_000 - pacer.sendAtUs(100, SCHEDULE);
    }

    @Test
    void anUpdateLeavesEarlyByItsTransitItsJitterAndAMargin() {
        assertThat(pacer.isInStep()).isFalse();
        heartbeat(30_000, 5_000);
        assertThat(pacer.isInStep()).isTrue();
        assertThat(leadUs()).isEqualTo(35_000 + Limits.SEND_MARGIN_US);
    }

    @Test
    void jitterBuysNoMoreThanItsCap() {
        heartbeat(30_000, 900_000);
        assertThat(leadUs()).isEqualTo(180_000 + Limits.SEND_MARGIN_US);
    }

    @Test
    void aLeadThatIsNoLongerNeededIsGivenUpBitByBit() {
        heartbeat(30_000, 100_000);
        IntStream.range(0, 8).forEach(i -> heartbeat(30_000, 0));
        long before = leadUs();
        pacer.sent(0, 50_000);
        assertThat(leadUs()).isEqualTo(before - 10_000);
    }

    @Test
    void afterASleepOnlyAFreshHeartbeatCounts() {
        heartbeat(30_000, 0);
        pacer.loseStep(nowUs + 700_000);
        heartbeat(30_000, 0);
        assertThat(pacer.isInStep()).isFalse();
        heartbeat(30_000, 0);
        assertThat(pacer.isInStep()).isTrue();
    }
}
