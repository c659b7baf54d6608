package dev.ems.referee.engine.connection;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LookAheadDetectorTest {
    private final LookAheadDetector detector = new LookAheadDetector();

    private long findings(int updates, IntToLongFunction slackUs) {
        return IntStream.range(0, updates)
                .filter(i -> detector.note(slackUs.applyAsLong(i)).isPresent())
                .count();
    }

    @Test
    void aPlayerWhoAlwaysComesAtTheLastMomentIsFlaggedOnceAWindow() {
        assertThat(findings(400, i -> 1_000)).isEqualTo(2);
    }

    @Test
    void jitterThatMakesManyUpdatesLateIsNotEnough() {
        assertThat(findings(1000, i -> i % 5 == 0 ? 8_000 : -5_000)).isZero();
    }

    @Test
    void sixtyLateOnesInARowAre() {
        assertThat(findings(59, i -> -5_000)).isZero();
        assertThat(findings(1, i -> -5_000)).isOne();
    }

    @Test
    void theBacklogAfterAPauseIsNoStreak() {
        assertThat(findings(100, i -> -2_000_000)).isZero();
    }
}
