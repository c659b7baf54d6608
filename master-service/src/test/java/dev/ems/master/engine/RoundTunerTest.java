package dev.ems.master.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.protocol.internal.update.WitnessReport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTunerTest {
    private static final WorldSettings SETTINGS =
            WorldSettingsRules.defaults("any").build();
    private static final int LIAR = 1;
    private static final long WINDOW_END_US = 2_000_000;

    private final RoundTuner tuner = new RoundTuner(0);

    @ParameterizedTest
    @CsvSource({"2, 1", "2, 2000", "3, 1", "3, 39", "3, 2000", "4, 1", "4, 2000", "12, 1", "12, 2000"})
    void oneLiarDoesNotMoveAnExchangesDelay(int players, int claimedMs) {
        reportAll(players, 20, claimedMs);
        assertThat(tuner.longestDelayUs(SETTINGS, 20_000, WINDOW_END_US)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"2, 1", "2, 2000", "3, 1", "3, 700", "3, 2000", "4, 1", "4, 2000", "12, 1", "12, 2000"})
    void oneLiarDoesNotMoveTheRound(int players, int claimedMs) {
        reportAll(players, 400, claimedMs);
        IntStream.rangeClosed(2, players).forEach(player -> tuner.reportRefereeRoundTrip(player, 400_000));
        assertThat(tuner.decide(SETTINGS, 100_000, WINDOW_END_US)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 4, 12})
    void honestPlayersMoveBoth(int players) {
        reportAll(players, 400, 400);
        assertThat(tuner.longestDelayUs(SETTINGS, 20_000, WINDOW_END_US)).hasValue(400_000);
        reportAll(players, 400, 400);
        assertThat(tuner.decide(SETTINGS, 50_000, 2 * WINDOW_END_US)
                        .orElseThrow()
                        .roundUs())
                .isEqualTo(100_000);
    }

    @Test
    void aLiarWhoIsEveryonesOnlyNeighbourDoesNotMoveTheRound() {
        for (int player = 2; player < 30; player++) {
            tuner.report(player, LIAR, 800_000);
            tuner.report(LIAR, player, 800_000);
            tuner.reportRefereeRoundTrip(player, 40_000);
        }
        assertThat(tuner.decide(SETTINGS, 50_000, WINDOW_END_US)).isEmpty();
    }

    @Test
    void aLiarWhoAloneClaimsASlowRelayDoesNotMoveTheRound() {
        IntStream.range(2, 30).forEach(player -> tuner.reportRefereeRoundTrip(player, 40_000));
        tuner.report(LIAR, WitnessReport.REFEREE, 800_000);
        assertThat(tuner.decide(SETTINGS, 50_000, WINDOW_END_US)).isEmpty();
    }

    /** The liar forges its echoes, so both ends of each of its links report what it wants. */
    private void reportAll(int players, int honestMs, int claimedMs) {
        for (int one = 1; one <= players; one++) {
            tuner.reportRefereeRoundTrip(one, 2000 * (one == LIAR ? claimedMs : honestMs));
            for (int other = 1; other <= players; other++) {
                tuner.report(one, other, 1000L * (one == LIAR || other == LIAR ? claimedMs : honestMs));
            }
        }
    }
}
