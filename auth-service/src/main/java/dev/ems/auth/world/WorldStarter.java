package dev.ems.auth.world;

import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.platform.rpc.MirrorCalls;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/** Places a world that a player waits for, without waiting for the master. The master may move it later. */
public final class WorldStarter {
    private final WorldStore worlds;
    private final MirrorCalls calls;
    private final AtomicInteger started = new AtomicInteger();

    public WorldStarter(WorldStore worlds, MirrorCalls calls) {
        this.worlds = worlds;
        this.calls = calls;
    }

    /** The mirrors for a world, its founder first. Empty if none has its game. */
    List<MirrorEntry> choose(WorldPlan plan, List<MirrorEntry> directory) {
        Set<String> drained = worlds.drainedMirrors();
        List<MirrorEntry> chosen = new ArrayList<>(directory.stream()
                .filter(mirror -> mirror.games().contains(plan.settings().getGame())
                        && !mirror.leaving()
                        && !drained.contains(mirror.name()))
                .sorted(Comparator.comparing((MirrorEntry mirror) ->
                                !plan.region().isEmpty() && !plan.region().equals(mirror.region()))
                        .thenComparing(mirror -> mirror.load() >= 1)
                        .thenComparingDouble(WorldStarter::share))
                .limit(plan.mirrors())
                .toList());
        // The first players all join the founder, so those of the best region take turns.
        int best = (int) chosen.stream()
                .filter(mirror -> plan.region().isEmpty()
                        || mirror.region().equals(chosen.get(0).region()))
                .count();
        if (best > 1) {
            Collections.swap(chosen, 0, Math.floorMod(started.getAndIncrement(), best));
        }
        return chosen;
    }

    /** Only the founder is told. The others find the world within a second, when it is running. */
    void place(StoredWorld world, List<MirrorEntry> mirrors) {
        if (!mirrors.isEmpty()
                && worlds.place(
                        world.id(),
                        List.of(),
                        mirrors.stream().map(MirrorEntry::name).toList())) {
            calls.host(mirrors.get(0), List.of(world.id()));
        }
    }

    /** For one that sleeps. */
    public void wake(StoredWorld world, List<MirrorEntry> directory) {
        worlds.want(List.of(world.id()));
        place(world, choose(world.plan(), directory));
    }

    /** As the master counts it. */
    private static double share(MirrorEntry mirror) {
        return mirror.worlds().stream().mapToInt(hosted -> 1 + hosted.players()).sum() / (double) mirror.capacity();
    }
}
