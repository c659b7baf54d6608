package dev.ems.auth.ticket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.TicketRequest;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MirrorAssignerTest {
    private final MirrorAssigner assignments = new MirrorAssigner();

    @Test
    void theNearestMirrorWinsHoweverLoadedAndASilentOneComesLast() {
        List<MirrorEntry> mirrors = List.of(mirror("silent", 0), mirror("far", 0), mirror("near", 90));
        assertThat(assign(mirrors, Map.of("near", 10_000, "far", 15_001), "", 0))
                .containsExactly("near", "far", "silent");
    }

    @Test
    void ofMirrorsWithinFiveMillisecondsTheEmptiestWins() {
        List<MirrorEntry> mirrors = List.of(mirror("near", 90), mirror("close", 0));
        assertThat(assign(mirrors, Map.of("near", 10_000, "close", 15_000), "", 0))
                .startsWith("close");
    }

    @Test
    void aCrowdSpreadsEvenlyBeforeTheDirectoryShowsIt() {
        List<MirrorEntry> mirrors = List.of(mirror("a", 0), mirror("b", 0), mirror("c", 0));
        assertThat(IntStream.range(0, 60)
                        .mapToObj(player -> assign(mirrors, Map.of(), "", 0).get(0))
                        .collect(Collectors.groupingBy(name -> name, Collectors.counting())))
                .isEqualTo(Map.of("a", 20L, "b", 20L, "c", 20L));
    }

    @Test
    void aPlayerWhoHasArrivedIsNotCountedTwice() {
        assign(List.of(mirror("a", 98)), Map.of(), "", 0);
        assertThat(assign(List.of(mirror("a", 99)), Map.of(), "", 0)).containsExactly("a");
    }

    @Test
    void theLastSeatIsHeldOnlyForAWhile() {
        List<MirrorEntry> mirrors = List.of(mirror("a", 99));
        assign(mirrors, Map.of(), "", 0);
        assertThatThrownBy(() -> assign(mirrors, Map.of(), "", 6_000_000))
                .isInstanceOfSatisfying(
                        RefusedException.class,
                        full -> assertThat(full.refusal().getCause()).isEqualTo(Cause.WORLD_FULL));
        assertThat(assign(mirrors, Map.of(), "", 12_000_000)).containsExactly("a");
    }

    @Test
    void aPreferredMirrorIsTakenOnlyIfItHasRoom() {
        List<MirrorEntry> mirrors = List.of(mirror("near", 0), mirror("far", 0), mirror("full", 100));
        Map<String, Integer> roundTrips = Map.of("near", 1000, "far", 90_000, "full", 1000);
        assertThat(assign(mirrors, roundTrips, "far", 0)).startsWith("far");
        assertThat(assign(mirrors, roundTrips, "full", 0)).containsExactly("near", "far", "full");
    }

    @Test
    void quickJoinFillsTheNearestWorldsInTurnBeforeAFarOne() {
        List<MirrorEntry> directory = new ArrayList<>();
        List<StoredWorld> worlds = new ArrayList<>();
        for (String name : List.of("far", "empty", "busy")) {
            int players = name.equals("busy") ? 1 : 0;
            worlds.add(new StoredWorld(
                    worlds.size(),
                    WorldPlan.of(
                            name,
                            WorldSettingsRules.defaults("arena").setCapacity(2).build(),
                            1),
                    StoredWorld.State.AWAKE,
                    "",
                    0,
                    List.of(name),
                    false,
                    0,
                    Optional.empty()));
            directory.add(new MirrorEntry(
                    name,
                    "p:1",
                    "q:1",
                    List.of("arena"),
                    100,
                    "",
                    List.of(new MirrorEntry.Hosted(directory.size(), "SERVING", players, players, 0)),
                    false));
        }
        TicketRequest request = TicketRequest.newBuilder()
                .putAllRoundTripUs(Map.of("far", 90_000, "empty", 10_000, "busy", 20_000))
                .build();
        assertThat(IntStream.range(0, 4)
                        .mapToObj(player -> assignments
                                .choose(worlds, directory, request, 0)
                                .name()))
                .containsExactly("busy", "empty", "empty", "far");
    }

    private List<String> assign(
            List<MirrorEntry> mirrors, Map<String, Integer> roundTripsUs, String preferred, long nowUs) {
        TicketRequest request = TicketRequest.newBuilder()
                .putAllRoundTripUs(roundTripsUs)
                .setPreferredMirror(preferred)
                .build();
        return assignments.assign(mirrors, request, nowUs).stream()
                .map(MirrorEntry::name)
                .toList();
    }

    private static MirrorEntry mirror(String name, int players) {
        var hosted = List.of(new MirrorEntry.Hosted(1, "SERVING", players, players, 0));
        return new MirrorEntry(name, "p:1", "q:1", List.of("arena"), 100, "", hosted, false);
    }
}
