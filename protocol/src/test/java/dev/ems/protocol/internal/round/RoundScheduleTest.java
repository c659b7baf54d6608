package dev.ems.protocol.internal.round;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.util.List;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class RoundScheduleTest {
    private static final RoundSchedule START = RoundSchedule.starting(
            10, 1_000_000, WorldSettingsRules.defaults("game").build());

    @Test
    void aChangeLeavesEarlierRoundsAlone() {
        RoundSchedule changed = START.changedAt(12, 200_000);
        assertThat(LongStream.range(10, 14).map(changed::closesAtUs))
                .containsExactly(1_050_000L, 1_100_000L, 1_300_000L, 1_500_000L);
        assertThat(changed.step(11).seconds()).isEqualTo(0.05);
        assertThat(changed.step(12).seconds()).isEqualTo(0.2);
        assertThat(changed.roundAfter(10, 250_000)).isEqualTo(13);
        assertThat(START.closesAtUs(12)).isEqualTo(1_150_000);
    }

    @Property(seed = "1")
    void eachRoundOpensAsTheOneBeforeCloses(
            @ForAll @Size(max = 20) List<@IntRange(min = 10_000, max = 1_000_000) Integer> lengths) {
        RoundSchedule schedule = START;
        long round = 10;
        long closeUs = 1_050_000;
        for (int lengthUs : lengths) {
            schedule = schedule.changedAt(round + 1, lengthUs);
            for (int i = 0; i < 3; i++) {
                assertThat(schedule.roundAt(closeUs - 1)).isEqualTo(round);
                assertThat(schedule.roundAt(closeUs)).isEqualTo(round + 1);
                round++;
                closeUs += lengthUs;
                assertThat(schedule.closesAtUs(round)).isEqualTo(closeUs);
            }
        }
        assertThat(schedule.stretches()).hasSize(Math.min(8, lengths.size() + 1));
    }
}
