package dev.ems.master.api;

import com.google.common.collect.Ordering;
import dev.ems.master.live.WorldMonitor;
import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.master.placement.WorldHealth;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.rpc.MirrorCalls;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.proto.Survey;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.http.HttpStatus;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT + "/mirrors")
@Tag(name = "Mirrors")
final class MirrorRoutes {
    /** A mirror is {@code up} while it is in the directory. One that is not is listed while it has worlds or is drained. */
    record Mirror(
            String name,
            boolean up,
            boolean drained,
            String address,
            String region,
            int players,
            int capacity,
            int worldCount,
            List<Hosting> worlds) {}

    /** A world that has no other mirror to go to, with the names of up to twenty of its players. */
    record Stranded(String world, int players, List<String> names) {}

    /** {@code workMs} is one round's work, {@code bucketLag} the rounds that have closed and not run. */
    record Hosting(
            String world,
            String phase,
            int players,
            long epoch,
            long round,
            long confirmedRound,
            double roundMs,
            double workMs,
            int bucketLag,
            long stateMismatches) {}

    private static final Comparator<Hosting> NEEDIEST_FIRST = Comparator.comparing(
                    (Hosting world) -> world.phase.equals("SERVING") && world.stateMismatches == 0)
            .thenComparingInt(world -> -world.players);
    private static final int NAMED = 20;

    private final WorldStore worlds;
    private final ServiceDirectory directoryService;
    private final WorldMonitor monitor;
    private final AuditLog audit;
    private final MirrorCalls calls;

    MirrorRoutes(
            WorldStore worlds,
            ServiceDirectory directoryService,
            WorldMonitor monitor,
            AuditLog audit,
            MirrorCalls calls) {
        this.calls = calls;
        this.worlds = worlds;
        this.directoryService = directoryService;
        this.monitor = monitor;
        this.audit = audit;
    }

    @Operation(
            summary = "List the mirrors, with their part in each world",
            description = "With a limit, each has only so many worlds: first those in trouble, and then the busiest.")
    @GetMapping
    List<Mirror> mirrors(@RequestParam(defaultValue = "10000") int limit) {
        Require.that(limit >= 0, "the limit cannot be below zero");
        List<StoredWorld> active = worlds.active();
        Set<String> drained = worlds.drainedMirrors();
        Map<String, Mirror> mirrors = new TreeMap<>();
        Stream.concat(drained.stream(), active.stream().flatMap(world -> world.placed().stream()))
                .forEach(name ->
                        mirrors.put(name, new Mirror(name, false, drained.contains(name), "", "", 0, 0, 0, List.of())));
        for (MirrorEntry entry : directoryService.mirrors()) {
            mirrors.put(
                    entry.name(),
                    new Mirror(
                            entry.name(),
                            true,
                            drained.contains(entry.name()),
                            entry.playerAddress(),
                            entry.region(),
                            entry.players(),
                            entry.capacity(),
                            entry.worlds().size(),
                            active.stream()
                                    .flatMap(world -> Stream.ofNullable(
                                                    monitor.surveys(world.id()).get(entry.name()))
                                            .map(survey -> hosting(world, survey)))
                                    .sorted(limit < active.size() ? NEEDIEST_FIRST : Ordering.allEqual())
                                    .limit(limit)
                                    .toList()));
        }
        return List.copyOf(mirrors.values());
    }

    private static Hosting hosting(StoredWorld world, Survey survey) {
        return new Hosting(
                world.name(),
                survey.getPhase(),
                survey.getLocalPlayers(),
                survey.getEpoch(),
                survey.getRound(),
                survey.getConfirmedRound(),
                survey.getRoundUs() / 1e3,
                survey.getWorkUs() / 1e3,
                survey.getBucketLag(),
                survey.getStateMismatches());
    }

    @Operation(summary = "The worlds that a drain could not move, and who would be dropped when the mirror then stops")
    @GetMapping("/{name}/drain")
    List<Stranded> stranded(@PathVariable String name) {
        List<MirrorEntry> directory = directoryService.mirrors();
        List<StoredWorld> fullestFirst =
                WorldHealth.dependingOn(name, worlds.active(), directory, worlds.drainedMirrors()).stream()
                        .sorted(Comparator.comparingInt(world -> -world.players(directory)))
                        .toList();
        List<Stranded> stranded = new ArrayList<>();
        for (StoredWorld world : fullestFirst) {
            int players = world.players(directory);
            stranded.add(new Stranded(
                    world.name(), players, players > 0 && stranded.size() < NAMED ? namesIn(world) : List.of()));
        }
        return stranded;
    }

    private List<String> namesIn(StoredWorld world) {
        return calls.inspect(world.id()).values().stream()
                .flatMap(List::stream)
                .flatMap(survey -> survey.getPlayersList().stream())
                .map(Survey.Player::getName)
                .limit(NAMED)
                .toList();
    }

    @Operation(
            summary = "Move a mirror's worlds to other mirrors, and give it no more",
            description = "Where players have no other mirror to go to, it needs force.")
    @PutMapping("/{name}/drain")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void drain(
            @AuthenticationPrincipal Operator by,
            @PathVariable String name,
            @RequestParam(defaultValue = "false") boolean force) {
        int players =
                force ? 0 : stranded(name).stream().mapToInt(Stranded::players).sum();
        if (players > 0) {
            throw ProblemResponses.conflict(
                    "no other mirror can take the worlds of " + players + " players, who would be dropped when " + name
                            + " stops; start another referee, or add force=true");
        }
        setDrained(by, name, true);
    }

    @Operation(summary = "Let a drained mirror take worlds again")
    @DeleteMapping("/{name}/drain")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void resume(@AuthenticationPrincipal Operator by, @PathVariable String name) {
        setDrained(by, name, false);
    }

    private void setDrained(Operator by, String name, boolean drained) {
        ProblemResponses.requireFound(
                mirrors(0).stream().anyMatch(mirror -> mirror.name.equals(name)),
                "mirror named " + WorldStore.quoted(name));
        audit.change(by, drained ? "drain mirror" : "resume mirror", name, "", () -> {
            boolean before = worlds.drainedMirrors().contains(name);
            worlds.setDrained(name, drained);
            return AuditLog.Change.between(Map.of("drained", "" + before), Map.of("drained", "" + drained));
        });
    }
}
