package dev.ems.master.api;

import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.master.placement.WorldProperties;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PatchMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT + "/worlds")
@Tag(name = "Worlds")
final class WorldRoutes {
    /** The code of a private world is shown to admins only. */
    record World(
            long id,
            String name,
            String game,
            StoredWorld.State state,
            int players,
            int capacity,
            List<String> mirrors,
            String code,
            Map<String, String> settings,
            @Nullable Failure lastFailure) {}

    /** Why a world last stopped. Where it was not in the game, it is a bug in EMS. */
    record Failure(Instant at, int inARow, boolean inGame, String summary, String stackTrace) {}

    private final WorldStore worlds;
    private final ServiceDirectory directoryService;
    private final AuditLog audit;

    WorldRoutes(WorldStore worlds, ServiceDirectory directoryService, AuditLog audit) {
        this.worlds = worlds;
        this.directoryService = directoryService;
        this.audit = audit;
    }

    @Operation(summary = "List the worlds that are not closed")
    @GetMapping
    List<World> worlds(@AuthenticationPrincipal Operator by) {
        List<MirrorEntry> directory = directoryService.mirrors();
        return worlds.all().stream().map(world -> shown(world, directory, by)).toList();
    }

    @Operation(summary = "One world")
    @GetMapping("/{name}")
    World world(@AuthenticationPrincipal Operator by, @PathVariable String name) {
        return shown(worlds.named(name), directoryService.mirrors(), by);
    }

    @Operation(
            summary = "Create a world",
            description = "The body has the settings under ems.world, without that prefix.")
    @PostMapping
    @ResponseStatus(HttpStatus.CREATED)
    World createWorld(@AuthenticationPrincipal Operator by, @RequestBody Map<String, String> settings) {
        WorldPlan plan = WorldProperties.parse(List.of(settings));
        audit.act(by, "create world", plan.name(), settings.toString(), () -> {
            if (worlds.create(plan, 0).isEmpty()) {
                throw new RefusedException(Cause.NAME_TAKEN, "there is a world named '" + plan.name() + "' already");
            }
        });
        return world(by, plan.name());
    }

    @Operation(summary = "Change some of a world's settings")
    @PatchMapping("/{name}")
    World changeWorld(
            @AuthenticationPrincipal Operator by,
            @PathVariable String name,
            @RequestBody Map<String, String> settings) {
        WorldPlan plan = WorldProperties.parse(
                List.of(settings, WorldProperties.of(worlds.named(name).plan(), "")));
        audit.act(
                by,
                "change world",
                name,
                settings.toString(),
                () -> Require.that(
                        plan.name().equals(name) && worlds.change(plan).isPresent(),
                        "a world keeps its name and its game"));
        return world(by, name);
    }

    @Operation(summary = "Close a world, once its players' avatars are saved")
    @DeleteMapping("/{name}")
    @ResponseStatus(HttpStatus.ACCEPTED)
    void closeWorld(@AuthenticationPrincipal Operator by, @PathVariable String name) {
        audit.act(
                by,
                "close world",
                name,
                "",
                () -> worlds.close(worlds.named(name).id()));
    }

    @Operation(summary = "Start a world that kept failing again, from its checkpoint")
    @PostMapping("/{name}/reopen")
    World reopenWorld(@AuthenticationPrincipal Operator by, @PathVariable String name) {
        audit.act(
                by,
                "reopen world",
                name,
                "",
                () -> Require.that(
                        worlds.reopen(worlds.named(name).name()),
                        "the world '" + name + "' has not failed, so there is nothing to reopen"));
        return world(by, name);
    }

    private static World shown(StoredWorld world, List<MirrorEntry> directory, Operator to) {
        return new World(
                world.id(),
                world.name(),
                world.game(),
                world.state(),
                world.players(directory),
                world.plan().settings().getCapacity(),
                world.placed(),
                to.role() == Operator.Role.ADMIN ? world.code() : "",
                WorldProperties.of(world.plan(), ""),
                world.failure()
                        .map(last -> new Failure(
                                last.at(),
                                last.inARow(),
                                last.cause().getInGame(),
                                last.cause().getSummary(),
                                last.cause().getStackTrace()))
                        .orElse(null));
    }
}
