package dev.ems.referee.engine.lag;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.lag.LagLimits;
import dev.ems.protocol.internal.proto.ConnectionSample;
import dev.ems.protocol.internal.proto.LagReport;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class LagHistoryTest {
    private final LagHistory history = new LagHistory(0);

    @Test
    void itKeepsTenMinutesOfAPlayerAndThenForgetsIt() {
        long nowUs = 0;
        for (; nowUs < 2 * LagLimits.HISTORY_US; nowUs += LagLimits.SAMPLE_US) {
            history.add(1, ConnectionSample.newBuilder().setEndedAtUs(nowUs).build(), List.of());
            history.sample(50_000, 50_000, true, nowUs);
        }
        assertThat(history.report(1, nowUs).getConnectionCount()).isEqualTo(120);
        history.sample(50_000, 50_000, false, nowUs + LagLimits.HISTORY_US);
        assertThat(history.report(1, nowUs).toBuilder().clearNowUs().build()).isEqualTo(LagReport.getDefaultInstance());
    }

    @Test
    void aStreamOfVisitorsPushesOutOnlyTheOldest() {
        LongStream.rangeClosed(1, 2500)
                .forEach(account -> history.add(account, ConnectionSample.getDefaultInstance(), List.of()));
        history.sample(50_000, 50_000, true, LagLimits.SAMPLE_US);
        assertThat(LongStream.of(500, 501)
                        .map(account -> history.report(account, 0).getConnectionCount()))
                .containsExactly(0L, 1L);
    }
}
