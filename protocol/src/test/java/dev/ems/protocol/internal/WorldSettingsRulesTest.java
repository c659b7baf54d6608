package dev.ems.protocol.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;

class WorldSettingsRulesTest {
    @Test
    void eachSettingIsAcceptedAtItsBoundsAndNamedBeyondThem() {
        assertBounds("the world size", 1, 1_000_000, WorldSettings.Builder::setSize);
        assertBounds("the capacity", 1, 100_000, WorldSettings.Builder::setCapacity);
        assertBounds(
                "the round length",
                10_000,
                1_000_000,
                (s, us) -> s.setMinRoundUs(us).setMaxRoundUs(us));
        assertBounds("the longest round", 50_000, 1_000_000, WorldSettings.Builder::setMaxRoundUs);
        assertBounds("the pipeline depth", 1, 16, WorldSettings.Builder::setPipelineDepth);
        assertBounds("the bucket delay", 0, 500_000, WorldSettings.Builder::setBucketDelayUs);
        assertBounds("the grace period", 1, 3600, (s, seconds) -> s.setGraceUs(seconds * 1_000_000L));
        assertBounds(
                "a link's longest silence (w)",
                0,
                64,
                (s, n) -> s.getLinksBuilder().setMaxSilentRounds(n));
        assertBounds(
                "a link's window (s)", 1, 1000, (s, n) -> s.getLinksBuilder().setWindow(n));
        assertBounds(
                "a link's least delivery (p)",
                0,
                100,
                (s, n) -> s.getLinksBuilder().setMinPercent(n));
        assertBounds(
                "a link's retry delay", 1, 3600, (s, n) -> s.getLinksBuilder().setRetryUs(n * 1_000_000L));
        assertBounds("the repeats", 0, 3, (s, n) -> s.getLinksBuilder().setRepeats(n));
    }

    @Test
    void nanIsNoWorldSize() {
        assertThatThrownBy(() -> WorldSettingsRules.checked(
                        WorldSettingsRules.defaults("game").setSize(Double.NaN).build()))
                .hasMessage("the world size must be from 1 to 1000000, not NaN");
    }

    private static void assertBounds(String name, int low, int high, BiConsumer<WorldSettings.Builder, Integer> set) {
        for (int value : new int[] {low - 1, low, high, high + 1}) {
            WorldSettings.Builder builder = WorldSettingsRules.defaults("game");
            set.accept(builder, value);
            WorldSettings settings = builder.build();
            if (value == low || value == high) {
                assertThat(WorldSettingsRules.checked(settings)).isSameAs(settings);
            } else {
                assertThatThrownBy(() -> WorldSettingsRules.checked(settings), "%s at %d", name, value)
                        .isInstanceOf(IllegalArgumentException.class)
                        .hasMessageStartingWith(name + " must be from ");
            }
        }
    }
}
