package dev.ems.master.api;

import dev.ems.master.live.WorldMonitor;
import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.protocol.internal.proto.Survey;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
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
            List<Hosting> worlds) {}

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

    private final WorldStore worlds;
    private final ServiceDirectory directoryService;
    private final WorldMonitor monitor;
    private final AuditLog audit;

    MirrorRoutes(WorldStore worlds, ServiceDirectory directoryService, WorldMonitor monitor, AuditLog audit) {
        this.worlds = worlds;
        this.directoryService = directoryService;
        this.monitor = monitor;
        this.audit = audit;
    }

    @Operation(summary = "List the mirrors, with their part in each world")
    @GetMapping
    List<Mirror> mirrors() {
        List<StoredWorld> active = worlds.active();
        Set<String> drained = worlds.drainedMirrors();
        Map<String, Mirror> mirrors = new TreeMap<>();
        Stream.concat(drained.stream(), active.stream().flatMap(world -> world.placed().stream()))
                .forEach(name ->
                        mirrors.put(name, new Mirror(name, false, drained.contains(name), "", "", 0, 0, List.of())));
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
                            active.stream()
                                    .flatMap(world -> Stream.ofNullable(
                                                    monitor.surveys(world.id()).get(entry.name()))
                                            .map(survey -> hosting(world, survey)))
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

    @Operation(summary = "Move a mirror's worlds to other mirrors, and give it no more")
    @PutMapping("/{name}/drain")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void drain(@AuthenticationPrincipal Operator by, @PathVariable String name) {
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
                mirrors().stream().anyMatch(mirror -> mirror.name.equals(name)),
                "mirror named " + WorldStore.quoted(name));
        audit.act(by, drained ? "drain mirror" : "resume mirror", name, "", () -> worlds.setDrained(name, drained));
    }
}
