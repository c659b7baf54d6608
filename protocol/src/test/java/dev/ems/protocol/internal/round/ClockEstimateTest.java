package dev.ems.protocol.internal.round;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ClockEstimateTest {
    private final ClockEstimate clock = new ClockEstimate(0, 1_000_000);

    @Test
    void theTimeThatAnAnswerWasHeldIsNotPartOfTheRoundTrip() {
        clock.sample(1000, 16_000, 300_000, 321_000);
        assertThat(clock.roundTripUs()).isEqualTo(20_000);
        assertThat(clock.worldUs(0)).isEqualTo(5000);
        assertThat(clock.localUs(5000)).isZero();
    }

    @Test
    void theQuickestOfTheLastEightSamplesIsBelieved() {
        clock.sample(0, 15_000, 0, 20_000);
        for (int i = 1; i <= 8; i++) {
            assertThat(clock.worldUs(0)).isEqualTo(5000);
            assertThat(clock.sample(0, 95_000, 0, 100_000)).isFalse();
        }
        assertThat(clock.worldUs(0)).isEqualTo(45_000);
    }

    @Test
    void aJumpIsFollowedAtOnceEvenByASlowSample() {
        clock.sample(0, 15_000, 0, 20_000);
        assertThat(clock.sample(0, 3_050_000, 0, 100_000)).isTrue();
        assertThat(clock.worldUs(0)).isEqualTo(3_000_000);
    }
}
