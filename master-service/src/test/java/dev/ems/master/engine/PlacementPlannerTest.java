package dev.ems.master.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class PlacementPlannerTest {
    private final PlacementPlanner planner = new PlacementPlanner();

    @Test
    void aWorldGoesToItsRegionHoweverLoaded() {
        List<PlacementPlanner.World> worlds = List.of(
                new PlacementPlanner.World(1, "g", "eu", 1, 900, List.of("b"), Set.of("b")),
                new PlacementPlanner.World(2, "g", "eu", 1, 0, List.of(), Set.of()));
        assertThat(planner.plan(List.of(mirror("a", "us", false), mirror("b", "eu", false)), worlds, 0))
                .isEqualTo(Map.of(2L, List.of("b")));
    }

    @Test
    void aDrainedMirrorKeepsAWorldUntilAnotherServesIt() {
        List<PlacementPlanner.Mirror> both = List.of(mirror("a", "", true), mirror("b", "", false));
        assertThat(next(both.subList(0, 1), List.of("a"), "a")).containsExactly("a");
        assertThat(next(both, List.of("a"), "a")).containsExactly("a", "b");
        assertThat(next(both, List.of("a", "b"), "a")).containsExactly("a", "b");
        assertThat(next(both, List.of("a", "b"), "a", "b")).containsExactly("b");
    }

    @Test
    void aLoneWorldIsNotPassedBackAndForth() {
        assertThat(next(List.of(mirror("a", "", false), mirror("b", "", false)), List.of("b"), "b"))
                .containsExactly("b");
    }

    private List<String> next(List<PlacementPlanner.Mirror> mirrors, List<String> placed, String... serving) {
        return planner.plan(mirrors, List.of(new PlacementPlanner.World(1, "g", "", 1, 50, placed, Set.of(serving))), 0)
                .getOrDefault(1L, placed);
    }

    private static PlacementPlanner.Mirror mirror(String name, String region, boolean drained) {
        return new PlacementPlanner.Mirror(name, List.of("g"), region, 1000, drained);
    }
}
