package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.FighterBot;
import dev.ems.sim.internal.fault.FaultSeed;
import dev.ems.sim.internal.run.HonestSeed;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SeedsTest {
    static LongStream seeds() {
        return LongStream.rangeClosed(1, 36);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void honestPlayersOnABadNetworkBreakNoInvariant(long seed) {
        Map<String, Long> covered = HonestSeed.run(new Arena(), FighterBot::new, seed);
        assertThat(covered).containsEntry("convictions", 0L);
        assertThat(covered.get("hashes compared")).isPositive();
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void theClusterRecoversFromRandomFaults(long seed) {
        assertThat(FaultSeed.run(seed, line -> {}).get("commands confirmed")).isPositive();
    }
}
