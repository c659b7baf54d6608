package dev.ems.cli.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.examples.shooter.Shooter;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import dev.ems.sim.internal.cluster.CheapSignatures;
import dev.ems.sim.internal.cluster.SimCluster;
import dev.ems.sim.internal.net.DelayModel;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The examples' targets, at a round trip of 100 ms with jitter and loss. */
class ExamplesTest {
    private final FeelTable table = new FeelTable(100_000, 30_000_000, 1);

    private static double figure(Map<String, Object> report, String key) {
        return ((Number) report.get(key)).doubleValue();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void shotsHitWhatWasDrawnAndNothingBesideIt(boolean relayed) {
        Map<String, Object> report = table.of(Example.SHOOTER, relayed);

        assertThat(figure(report, "shots")).isGreaterThan(60);
        assertThat(figure(report, "hit_share")).isGreaterThanOrEqualTo(0.97);
        assertThat(figure(report, "false_hit_share")).isZero();
    }

    @Test
    void aBallMovesWithinARoundOfTheKickAndNeverFreezes() {
        Map<String, Object> report = table.of(Example.BALL, false);

        assertThat(figure(report, "own_response_ms")).isLessThanOrEqualTo(50);
        assertThat(figure(report, "peer_response_ms")).isBetween(50.0, 110.0);
        assertThat(figure(report, "frozen_share")).isLessThanOrEqualTo(0.01);
    }

    @Test
    void aCardPlayerCostsNextToNothing() {
        Map<String, Object> report = table.of(Example.CARDS, false);

        assertThat(figure(report, "player_upload_bytes_s")).isLessThan(500);
        assertThat(figure(report, "player_download_bytes_s")).isLessThan(500);
    }

    @Test
    void entitiesThatFollowTheirRuleAreNotSent() {
        assertThat(figure(table.ofSwarm(), "player_download_bytes_s")).isLessThan(1000);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5, 6})
    void eachRecoversFromFaultsAndReplays(long seed) {
        assertThat(ExampleSeed.run(seed).get("segments replayed")).isPositive();
    }

    @Test
    void aGameThatCannotTakeTurnsIsRefusedWithTheReason() {
        WorldSettings settings = WorldSettingsRules.withExchange(
                        WorldSettingsRules.defaults("shooter"), Exchange.LOCKSTEP)
                .build();

        assertThatThrownBy(() -> new SimCluster<>(
                        new Shooter(), settings, new CheapSignatures(), new DelayModel.Uniform(1, 1, 1), 0, 0, 1))
                .hasMessageContaining("shooter cannot run under lockstep: it rewinds");
    }
}
