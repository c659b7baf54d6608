package dev.ems.master.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.google.common.collect.Maps;
import dev.ems.master.live.WorldMonitor;
import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.master.placement.WorldEditor;
import dev.ems.master.placement.WorldHealth;
import dev.ems.master.placement.WorldProperties;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.exchange.ExchangeSchemes;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.Survey;
import dev.ems.protocol.internal.proto.WorldSettings;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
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
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT + "/worlds")
@Tag(name = "Worlds")
final class WorldRoutes {
    /**
     * One world. Its code, if it is private, is shown to admins only.
     *
     * @param problem what keeps it from running as it should
     * @param pending the settings that wait for a restart, each with the value that is in force until then
     * @param sources who gave each setting its value; not in a list
     * @param warnings about the settings in this request
     */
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
            @Nullable Failure lastFailure,
            @Nullable String problem,
            Map<String, String> pending,
            Map<String, String> sources,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) List<String> warnings) {}

    /** Why a world last stopped. Where it was not in the game, it is a bug in EMS. */
    record Failure(Instant at, int inARow, boolean inGame, String summary, String stackTrace) {}

    private final WorldStore worlds;
    private final ServiceDirectory directoryService;
    private final AuditLog audit;
    private final WorldEditor editor;
    private final WorldMonitor monitor;

    WorldRoutes(
            WorldStore worlds,
            ServiceDirectory directoryService,
            AuditLog audit,
            WorldEditor editor,
            WorldMonitor monitor) {
        this.worlds = worlds;
        this.directoryService = directoryService;
        this.audit = audit;
        this.editor = editor;
        this.monitor = monitor;
    }

    @Operation(
            summary = "List the worlds that are not closed",
            description = "Oldest first, or the busiest first. q is any part of a world's or a game's name.")
    @GetMapping
    List<World> worlds(
            @AuthenticationPrincipal Operator by,
            @RequestParam(defaultValue = "") String q,
            @RequestParam(defaultValue = "false") boolean busiest,
            @RequestParam(defaultValue = "0") int offset,
            @RequestParam(defaultValue = "10000") int limit) {
        Require.that(offset >= 0 && limit >= 0, "offset and limit cannot be below zero");
        List<MirrorEntry> directory = directoryService.mirrors();
        String part = q.strip().toLowerCase(Locale.ROOT);
        return worlds.all().stream()
                .filter(world -> (world.name() + " " + world.game())
                        .toLowerCase(Locale.ROOT)
                        .contains(part))
                .sorted(Comparator.comparingInt(world -> busiest ? -world.players(directory) : 0))
                .skip(offset)
                .limit(limit)
                .map(world -> shown(world, directory, by, Map.of(), List.of()))
                .toList();
    }

    @Operation(summary = "One world")
    @GetMapping("/{name}")
    World world(@AuthenticationPrincipal Operator by, @PathVariable String name) {
        return inFull(by, name, List.of());
    }

    @Operation(
            summary = "Create a world",
            description = "The body has the settings under ems.world, without that prefix.")
    @PostMapping
    @ResponseStatus(HttpStatus.CREATED)
    World createWorld(@AuthenticationPrincipal Operator by, @RequestBody Map<String, String> typed) {
        List<String> warnings = new ArrayList<>();
        Map<String, String> settings = WorldProperties.normalise(typed, warnings::add);
        WorldPlan plan = WorldProperties.parse(List.of(settings));
        requireKnown(plan.settings().getGame());
        requireFit(plan.settings());
        audit.change(by, "create world", plan.name(), typed.toString(), () -> {
            if (editor.create(plan, settings.keySet(), sourceOf(by)).isEmpty()) {
                throw new RefusedException(Cause.NAME_TAKEN, "there is a world named '" + plan.name() + "' already");
            }
            return AuditLog.Change.between(
                    Map.of(), Maps.filterKeys(WorldProperties.of(plan, ""), settings::containsKey));
        });
        return inFull(by, plan.name(), warnings);
    }

    private void requireFit(WorldSettings settings) {
        for (MirrorEntry mirror : directoryService.mirrors()) {
            String why = mirror.openOnly().get(settings.getGame());
            if (why != null && settings.getExchange() != Exchange.OPEN) {
                throw new IllegalArgumentException(
                        ExchangeSchemes.refusal(settings.getGame(), settings.getExchange(), why));
            }
        }
    }

    /** Until a referee has joined, nobody knows which games there are. */
    private void requireKnown(String game) {
        List<MirrorEntry> directory = directoryService.mirrors();
        Set<String> known = WorldHealth.gamesOf(directory);
        known.addAll(worlds.gamesThatRan());
        Require.that(directory.isEmpty() || known.contains(game), WorldHealth.unknownGame(game, known));
    }

    @Operation(summary = "Change some of a world's settings")
    @PatchMapping("/{name}")
    World changeWorld(
            @AuthenticationPrincipal Operator by, @PathVariable String name, @RequestBody Map<String, String> typed) {
        List<String> warnings = new ArrayList<>();
        Map<String, String> settings = WorldProperties.normalise(typed, warnings::add);
        audit.change(by, "change world", name, typed.toString(), () -> {
            StoredWorld world = editor.lock(name);
            Map<String, String> after = editor.change(world, settings, sourceOf(by));
            requireFit(WorldProperties.parse(List.of(after)).settings());
            return AuditLog.Change.between(WorldProperties.of(world.plan(), ""), after);
        });
        return inFull(by, name, warnings);
    }

    @Operation(summary = "Stop a world and start it again from its checkpoint, with its pending settings")
    @PostMapping("/{name}/restart")
    @ResponseStatus(HttpStatus.ACCEPTED)
    void restartWorld(@AuthenticationPrincipal Operator by, @PathVariable String name) {
        Set<String> drained = worlds.drainedMirrors();
        String game = worlds.named(name).game();
        if (directoryService.mirrors().stream()
                .noneMatch(mirror ->
                        mirror.games().contains(game) && !mirror.leaving() && !drained.contains(mirror.name()))) {
            throw ProblemResponses.conflict(
                    "no mirror could start the world again; resume a drained one, or start a referee with its game");
        }
        audit.act(
                by,
                "restart world",
                name,
                "",
                () -> Require.that(
                        worlds.restart(worlds.named(name).id()),
                        "the world '" + name + "' is not running, so its next start takes its settings anyway"));
    }

    private static String sourceOf(Operator operator) {
        return operator.name() + ", " + Instant.now().truncatedTo(ChronoUnit.SECONDS);
    }

    private World inFull(Operator by, String name, List<String> warnings) {
        StoredWorld world = worlds.named(name);
        if (world.state() == StoredWorld.State.AWAKE
                && runningSettings(world).isEmpty()
                && !world.servedBy(directoryService.mirrors()).isEmpty()) {
            monitor.refresh(world.id());
        }
        return shown(world, directoryService.mirrors(), by, editor.sources(world), warnings);
    }

    private Optional<WorldSettings> runningSettings(StoredWorld world) {
        return monitor.surveys(world.id()).values().stream()
                .filter(Survey::hasSettings)
                .map(Survey::getSettings)
                .findAny();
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

    private World shown(
            StoredWorld world,
            List<MirrorEntry> directory,
            Operator to,
            Map<String, String> sources,
            List<String> warnings) {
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
                        .orElse(null),
                WorldHealth.problem(world, directory).orElse(null),
                runningSettings(world)
                        .map(running -> WorldHealth.pending(world.plan(), running))
                        .orElse(Map.of()),
                sources,
                warnings);
    }
}
