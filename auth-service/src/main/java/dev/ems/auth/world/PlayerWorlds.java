package dev.ems.auth.world;

import dev.ems.auth.account.StoredAccount;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.grid.ServiceDirectory;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.NewWorld;
import dev.ems.protocol.internal.proto.WorldList;
import dev.ems.protocol.internal.proto.WorldListing;
import dev.ems.protocol.internal.proto.WorldSettings;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** A player's calls on worlds. A new one takes its settings from its game's oldest, which an operator made. */
public final class PlayerWorlds {
    private static final int LISTED = 500;
    private static final Duration SLEEP_AFTER = Duration.ofMinutes(1);

    private final WorldStore worlds;
    private final ServiceDirectory directoryService;
    private final WorldStarter starter;
    private final int perAccount;

    public PlayerWorlds(WorldStore worlds, ServiceDirectory directoryService, WorldStarter starter, int perAccount) {
        this.starter = starter;
        this.worlds = worlds;
        this.directoryService = directoryService;
        this.perAccount = perAccount;
    }

    /** The account's own first, and then the fullest. */
    public WorldList list(StoredAccount account, String game) {
        List<MirrorEntry> directory = directoryService.mirrors();
        return WorldList.newBuilder()
                .addAllWorlds(worlds.openTo(account.id(), game).stream()
                        .filter(world -> world.state() != StoredWorld.State.FAILED)
                        .sorted(Comparator.comparing((StoredWorld world) -> world.owner() != account.id())
                                .thenComparing(world -> -world.players(directory)))
                        .limit(LISTED)
                        .map(world -> listing(world, directory))
                        .toList())
                .build();
    }

    public WorldListing create(StoredAccount account, NewWorld request) {
        if (worlds.ownedBy(account.id()).size() >= perAccount) {
            throw new RefusedException(
                    Cause.INVALID_REQUEST,
                    perAccount == 0
                            ? "players cannot make worlds on this cluster"
                            : "an account may have " + perAccount + " worlds; close one first");
        }
        WorldPlan model = worlds.modelOf(request.getGame())
                .orElseThrow(() -> noWorldOf(request.getGame(), worlds))
                .plan();
        WorldSettings.Builder settings = model.settings().toBuilder();
        try {
            if (request.getCapacity() != 0) {
                Require.within(
                        "the capacity",
                        request.getCapacity(),
                        1,
                        model.settings().getCapacity());
                settings.setCapacity(request.getCapacity());
            }
            WorldPlan plan = new WorldPlan(
                    request.getName().isEmpty()
                            ? "world-" + WorldStore.newCode().toLowerCase(Locale.ROOT)
                            : request.getName(),
                    settings.setSize(request.getSize() == 0 ? settings.getSize() : request.getSize())
                            .build(),
                    request.getPrivate(),
                    request.getRegion(),
                    model.mirrors(),
                    SLEEP_AFTER);
            List<MirrorEntry> mirrors = starter.choose(plan, directoryService.mirrors());
            if (mirrors.stream().anyMatch(mirror -> mirror.load() >= 1)) {
                throw new RefusedException(
                        Cause.UNAVAILABLE, "the cluster is too busy for another world; try again shortly");
            }
            StoredWorld world = worlds.create(plan, account.id())
                    .orElseThrow(() -> new RefusedException(
                            Cause.NAME_TAKEN, "there is a world named '" + plan.name() + "' already"));
            starter.place(world, mirrors);
            return listing(world, List.of());
        } catch (IllegalArgumentException e) {
            throw new RefusedException(Cause.INVALID_REQUEST, String.valueOf(e.getMessage()));
        }
    }

    public void close(StoredAccount account, String name) {
        worlds.close(worlds.ownedBy(account.id()).stream()
                .filter(world -> world.name().equals(name))
                .findAny()
                .orElseThrow(() -> new RefusedException(
                        Cause.UNKNOWN_WORLD, "the account has no world named " + WorldStore.quoted(name)))
                .id());
    }

    public static RefusedException noWorldOf(String game, WorldStore worlds) {
        List<String> games = worlds.games();
        return new RefusedException(
                Cause.UNKNOWN_WORLD,
                "no public world runs the game " + WorldStore.quoted(game) + "; this cluster runs "
                        + (games.isEmpty() ? "none yet" : String.join(", ", games)));
    }

    private static WorldListing listing(StoredWorld world, List<MirrorEntry> directory) {
        return WorldListing.newBuilder()
                .setName(world.name())
                .setPlayers(world.players(directory))
                .setCapacity(world.plan().settings().getCapacity())
                .setRegion(world.plan().region())
                .setCode(world.code())
                .build();
    }
}
