package dev.ems.auth.world;

import dev.ems.auth.account.Account;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.Worlds;
import dev.ems.platform.grid.Grid;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.startup.Require;
import dev.ems.protocol.internal.Refused;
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
public final class WorldDesk {
    private static final int LISTED = 500;
    private static final Duration SLEEP_AFTER = Duration.ofMinutes(1);

    private final Worlds worlds;
    private final Grid grid;
    private final int perAccount;

    public WorldDesk(Worlds worlds, Grid grid, int perAccount) {
        this.worlds = worlds;
        this.grid = grid;
        this.perAccount = perAccount;
    }

    /** The account's own first, and then the fullest. */
    public WorldList list(Account account, String game) {
        List<MirrorEntry> directory = grid.mirrors();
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

    public WorldListing create(Account account, NewWorld request) {
        if (worlds.ownedBy(account.id()).size() >= perAccount) {
            throw new Refused(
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
                            ? "world-" + Worlds.newCode().toLowerCase(Locale.ROOT)
                            : request.getName(),
                    settings.setSize(request.getSize() == 0 ? settings.getSize() : request.getSize())
                            .build(),
                    request.getPrivate(),
                    request.getRegion(),
                    model.mirrors(),
                    SLEEP_AFTER);
            return listing(
                    worlds.create(plan, account.id())
                            .orElseThrow(() -> new Refused(
                                    Cause.NAME_TAKEN, "there is a world named '" + plan.name() + "' already")),
                    List.of());
        } catch (IllegalArgumentException e) {
            throw new Refused(Cause.INVALID_REQUEST, String.valueOf(e.getMessage()));
        }
    }

    public void close(Account account, String name) {
        worlds.close(worlds.ownedBy(account.id()).stream()
                .filter(world -> world.name().equals(name))
                .findAny()
                .orElseThrow(
                        () -> new Refused(Cause.UNKNOWN_WORLD, "the account has no world named " + Worlds.quoted(name)))
                .id());
    }

    public static Refused noWorldOf(String game, Worlds worlds) {
        List<String> games = worlds.games();
        return new Refused(
                Cause.UNKNOWN_WORLD,
                "no public world runs the game " + Worlds.quoted(game) + "; this cluster runs "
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
