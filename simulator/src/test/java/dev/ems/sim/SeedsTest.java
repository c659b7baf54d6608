package dev.ems.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.examples.arena.Arena;
import dev.ems.examples.arena.FighterBot;
import dev.ems.sim.internal.fault.FaultSeed;
import dev.ems.sim.internal.run.HonestSeed;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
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

    /** A mirror joins a world that is older than the hash ledger is long, and hears no hash of its snapshot's round. */
    @Test
    void aMirrorCatchesUpWithAnOldWorld() {
        assertThat(FaultSeed.run(407, line -> {})).containsEntry("freeze mirror", 1L);
    }

    @Test
    void aClientThatSleepsThroughItsFirstWelcomeJoinsAnew() {
        assertThat(FaultSeed.run(2185, line -> {})).containsEntry("client sleeps", 1L);
    }
}
