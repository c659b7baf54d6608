package dev.ems.master.placement;

import dev.ems.master.engine.PlacementPlanner;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Directive;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sees worlds through their lives: places them, puts empty ones to sleep, and closes them. One thread owns it. */
public final class WorldPlacer {
    private static final Logger LOG = LoggerFactory.getLogger(WorldPlacer.class);
    /** Longer than the directory lags, so that a player who has just come in is seen. */
    private static final long EMPTY_US = 1_500_000;

    private static final long SETTLED_REVIEW_US = 1_000_000;

    /** Longer than a mirror takes to read a placement and to say so. */
    private static final long UNHOSTED_US = 1_250_000;

    private final PlacementPlanner planner = new PlacementPlanner();
    private final Map<Long, Long> emptySinceUs = new HashMap<>();
    private final Map<Long, Long> unhostedSinceUs = new HashMap<>();
    private final WorldStore worlds;
    private final Consumer<Directive> mirrors;
    private final BiConsumer<MirrorEntry, List<Long>> onPlaced;
    private long reviewAtUs = Long.MIN_VALUE;
    private volatile long failedWorlds;

    /** {@code onPlaced} is told of each mirror that has been given worlds. */
    public WorldPlacer(WorldStore worlds, Consumer<Directive> mirrors, BiConsumer<MirrorEntry, List<Long>> onPlaced) {
        this.onPlaced = onPlaced;
        this.worlds = worlds;
        this.mirrors = mirrors;
    }

    /** While every world is where it should be, a review can wait. */
    public boolean isDue(long nowUs) {
        return nowUs >= reviewAtUs;
    }

    public void review(List<MirrorEntry> directory, long nowUs) {
        worlds.failing().forEach(this::giveUp);
        failedWorlds = worlds.countFailed();
        List<StoredWorld> active = worlds.active();
        finishRestarts(directory, nowUs);
        boolean settled = !place(active, directory, nowUs)
                && active.stream()
                        .allMatch(world -> world.state() == StoredWorld.State.AWAKE
                                && !world.placed().isEmpty()
                                && world.placed().size() <= world.plan().mirrors());
        reviewAtUs = settled ? nowUs + SETTLED_REVIEW_US : nowUs;
        Set<Long> empty = active.stream()
                .filter(world -> isEmpty(world, directory))
                .map(StoredWorld::id)
                .collect(Collectors.toSet());
        emptySinceUs.keySet().retainAll(empty);
        empty.forEach(world -> emptySinceUs.putIfAbsent(world, nowUs));
        worlds.want(active.stream()
                .filter(world -> !world.plan().sleepAfter().isZero() && !empty.contains(world.id()))
                .map(StoredWorld::id)
                .toList());
        worlds.sleepIfUnwanted(active.stream()
                .filter(world -> !world.plan().sleepAfter().isZero())
                .map(StoredWorld::id)
                .filter(empty::contains)
                .toList());
        active.stream()
                .filter(world -> world.state() == StoredWorld.State.CLOSING)
                .forEach(world -> close(world, nowUs));
    }

    /** As of the last review. Any thread may ask. */
    public long failedWorlds() {
        return failedWorlds;
    }

    /** A mirror that started the world while another still had it would fetch the old settings from that one. */
    private void finishRestarts(List<MirrorEntry> directory, long nowUs) {
        Set<Long> unhosted = worlds.restarting().stream()
                .filter(world -> directory.stream()
                        .allMatch(mirror -> mirror.hosting(world).isEmpty()))
                .collect(Collectors.toSet());
        unhostedSinceUs.keySet().retainAll(unhosted);
        for (long world : unhosted) {
            if (nowUs - unhostedSinceUs.computeIfAbsent(world, unused -> nowUs) >= UNHOSTED_US) {
                worlds.finishRestart(world);
            }
        }
    }

    private void giveUp(StoredWorld world) {
        if (worlds.giveUp(world)) {
            LOG.error(
                    "world {} kept failing, so it is closed and its avatars are free; `ems admin failure {}` shows why",
                    world.name(),
                    world.name());
        }
    }

    /** Returns whether any placement has changed. */
    private boolean place(List<StoredWorld> active, List<MirrorEntry> directory, long nowUs) {
        Set<String> drained = worlds.drainedMirrors();
        Map<Long, List<String>> changes = planner.plan(
                directory.stream()
                        .map(mirror -> new PlacementPlanner.Mirror(
                                mirror.name(),
                                mirror.games(),
                                mirror.region(),
                                mirror.capacity(),
                                mirror.leaving() || drained.contains(mirror.name())))
                        .toList(),
                active.stream()
                        .map(world -> new PlacementPlanner.World(
                                world.id(),
                                world.game(),
                                world.plan().region(),
                                world.plan().mirrors(),
                                world.players(directory),
                                world.placed(),
                                directory.stream()
                                        .filter(mirror -> mirror.serves(world.id()))
                                        .map(MirrorEntry::name)
                                        .collect(Collectors.toSet())))
                        .toList(),
                nowUs);
        Map<String, List<Long>> added = new HashMap<>();
        for (StoredWorld world : active) {
            List<String> next = changes.get(world.id());
            if (next != null && worlds.place(world.id(), world.placed(), next)) {
                LOG.info("world {} is placed on {}", world.name(), next);
                next.stream()
                        .filter(name -> !world.placed().contains(name))
                        .forEach(name -> added.computeIfAbsent(name, unused -> new ArrayList<>())
                                .add(world.id()));
            }
        }
        directory.forEach(
                mirror -> Optional.ofNullable(added.get(mirror.name())).ifPresent(ids -> onPlaced.accept(mirror, ids)));
        return !changes.isEmpty();
    }

    private static boolean isEmpty(StoredWorld world, List<MirrorEntry> directory) {
        List<MirrorEntry.Hosted> serving = world.servedBy(directory);
        return !serving.isEmpty()
                && serving.stream().allMatch(hosted -> hosted.players() == 0 && hosted.unsaved() == 0);
    }

    /** A world that is on no mirror, and has never had one, has nothing more to save. */
    private void close(StoredWorld world, long nowUs) {
        if ((world.placed().isEmpty() && !worlds.hasRun(world.id()))
                || nowUs - emptySinceUs.getOrDefault(world.id(), nowUs) > EMPTY_US) {
            worlds.finishClosing(world.id(), StoredWorld.State.CLOSING);
            LOG.info("world {} is closed", world.name());
        } else {
            mirrors.accept(Directive.newBuilder()
                    .setWorld(world.id())
                    .setRemoval(AccountRecords.removal(
                            0, RefusedException.refusal(Cause.WORLD_CLOSED, "the world has been closed")))
                    .build());
        }
    }
}
