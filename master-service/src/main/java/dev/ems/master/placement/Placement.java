package dev.ems.master.placement;

import dev.ems.platform.database.Worlds;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.protocol.internal.proto.WorldDefinition;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one world on up to a number of mirrors that have its game. One thread owns it. */
public final class Placement {
    /** A mirror keeps its place this long, since a restart or a hiccup of the directory also hides it. */
    static final long ABSENCE_US = 10_000_000;

    private static final Logger LOG = LoggerFactory.getLogger(Placement.class);

    private final Map<String, Long> absentSinceUs = new HashMap<>();
    private final WorldDefinition world;
    private final int wanted;
    private final Worlds worlds;

    public Placement(WorldDefinition world, int wanted, Worlds worlds) {
        this.world = world;
        this.wanted = wanted;
        this.worlds = worlds;
    }

    public void review(List<MirrorEntry> directory, long nowUs) {
        List<String> able = directory.stream()
                .filter(mirror -> mirror.games().contains(world.getSettings().getGame()))
                .sorted(Comparator.comparingInt(MirrorEntry::players))
                .map(MirrorEntry::name)
                .toList();
        List<String> placed = worlds.placement(world.getId());
        List<String> absent =
                placed.stream().filter(mirror -> !able.contains(mirror)).toList();
        absentSinceUs.keySet().retainAll(absent);
        absent.forEach(mirror -> absentSinceUs.putIfAbsent(mirror, nowUs));

        // A lost mirror comes last, and so gives way only to a replacement: it may just be cut off from Hazelcast.
        Set<String> ranked = new LinkedHashSet<>();
        placed.stream().filter(able::contains).forEach(ranked::add);
        absent.stream()
                .filter(mirror -> nowUs - absentSinceUs.getOrDefault(mirror, nowUs) < ABSENCE_US)
                .forEach(ranked::add);
        ranked.addAll(able);
        ranked.addAll(absent);
        List<String> next = ranked.stream().limit(wanted).sorted().toList();
        if (!next.equals(placed) && worlds.place(world.getId(), placed, next)) {
            LOG.info("world {} is placed on {}", world.getName(), next);
        }
    }
}
