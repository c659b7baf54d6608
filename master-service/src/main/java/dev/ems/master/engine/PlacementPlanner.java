package dev.ems.master.engine;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Decides which mirrors each world runs on. A world is added to a mirror before it is taken off another. */
public final class PlacementPlanner {
    /** A mirror keeps its worlds this long, since a restart or a hiccup of the directory also hides it. */
    private static final long ABSENCE_US = 10_000_000;
    /** Each move costs a snapshot, and has players change mirrors. */
    private static final int MOVES_AT_ONCE = 8;
    /** Loads this close are not worth a move. */
    private static final double TOLERANCE = 0.1;

    /** A mirror that is in the directory. */
    public record Mirror(String name, List<String> games, String region, int capacity, boolean drained) {}

    /**
     * A world that needs mirrors.
     *
     * @param region empty for anywhere
     * @param serving those of the placed mirrors that have it running
     */
    public record World(
            long id, String game, String region, int wanted, int players, List<String> placed, Set<String> serving) {}

    private final Map<String, Long> absentSinceUs = new HashMap<>();
    /** By world, the mirror that it is moving from. */
    private final Map<Long, String> leaving = new HashMap<>();

    private final Map<String, Mirror> mirrors = new TreeMap<>();
    private final Map<String, Double> loads = new HashMap<>();

    /** The new placement of each world that should have one. */
    public Map<Long, List<String>> plan(List<Mirror> directory, List<World> worlds, long nowUs) {
        mirrors.clear();
        directory.forEach(mirror -> mirrors.put(mirror.name, mirror));
        Set<String> absent = worlds.stream()
                .flatMap(world -> world.placed.stream())
                .filter(name -> !mirrors.containsKey(name))
                .collect(Collectors.toSet());
        absentSinceUs.keySet().retainAll(absent);
        absent.forEach(name -> absentSinceUs.putIfAbsent(name, nowUs));
        leaving.keySet()
                .retainAll(worlds.stream()
                        .filter(world -> world.placed.size() > world.wanted)
                        .map(World::id)
                        .collect(Collectors.toSet()));
        loads.clear();
        worlds.forEach(world -> world.placed.stream()
                .filter(name -> !name.equals(leaving.get(world.id)))
                .forEach(name -> weigh(world, name, 1)));

        Map<Long, List<String>> changes = new TreeMap<>();
        for (World world : worlds) {
            List<String> next = repaired(world, nowUs);
            if (next.equals(world.placed)
                    && leaving.size() < MOVES_AT_ONCE
                    && next.size() == world.wanted
                    && world.serving.containsAll(next)) {
                improve(world, next);
            }
            if (!next.equals(world.placed)) {
                changes.put(world.id, next);
            }
        }
        return changes;
    }

    private List<String> repaired(World world, long nowUs) {
        List<String> kept = new ArrayList<>(world.placed);
        kept.removeIf(name -> name.equals(leaving.get(world.id))
                || (mirrors.containsKey(name)
                        ? !takes(name, world)
                        : nowUs - requireNonNull(absentSinceUs.get(name)) >= ABSENCE_US));
        while (kept.size() > world.wanted) {
            kept.remove(Collections.max(
                    kept,
                    Comparator.comparing((String name) -> !world.serving.contains(name))
                            .thenComparing(preference(world))));
        }
        List<String> next = new ArrayList<>(world.placed);
        for (String added :
                candidates(world, kept).limit(world.wanted - kept.size()).toList()) {
            kept.add(added);
            if (!next.contains(added)) {
                next.add(added);
                weigh(world, added, 1);
            }
        }
        boolean ready = !kept.isEmpty() && world.serving.containsAll(kept);
        // A lost mirror gives way only to a replacement: it may just be cut off from Hazelcast.
        next.removeIf(name -> !kept.contains(name)
                && (mirrors.containsKey(name) ? ready || !world.serving.contains(name) : kept.size() == world.wanted));
        return next;
    }

    /** Starts to move a world from its worst mirror, if another is in its region or has clearly less to do. */
    private void improve(World world, List<String> next) {
        String from = Collections.max(next, preference(world));
        candidates(world, next).findFirst().ifPresent(to -> {
            int nearer = Boolean.compare(isAbroad(from, world), isAbroad(to, world));
            if (nearer > 0 || (nearer == 0 && load(to) + share(world, to) < load(from) * (1 - TOLERANCE))) {
                leaving.put(world.id, from);
                next.add(to);
                weigh(world, from, -1);
                weigh(world, to, 1);
            }
        });
    }

    /** Best first. */
    private Stream<String> candidates(World world, List<String> except) {
        return mirrors.keySet().stream()
                .filter(name -> takes(name, world) && !except.contains(name))
                .sorted(preference(world));
    }

    private Comparator<String> preference(World world) {
        return Comparator.comparing((String name) -> isAbroad(name, world)).thenComparingDouble(this::load);
    }

    private boolean takes(String name, World world) {
        Mirror mirror = mirrors.get(name);
        return mirror != null && !mirror.drained && mirror.games.contains(world.game);
    }

    private boolean isAbroad(String name, World world) {
        Mirror mirror = mirrors.get(name);
        return mirror == null || !(world.region.isEmpty() || world.region.equals(mirror.region));
    }

    private double load(String name) {
        return loads.getOrDefault(name, 0.0);
    }

    /** Every mirror of a world runs all its players' moves, and an empty world costs about as much as one player. */
    private double share(World world, String name) {
        Mirror mirror = mirrors.get(name);
        return mirror == null ? 0 : (1.0 + world.players) / mirror.capacity;
    }

    private void weigh(World world, String name, int sign) {
        loads.merge(name, sign * share(world, name), Double::sum);
    }
}
