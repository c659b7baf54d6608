package dev.ems.master.placement;

import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.database.WorldPlan;
import dev.ems.platform.database.WorldStore;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.settings.WorldSettingsRules;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** What keeps a world from running as it should. */
public final class WorldHealth {
    private WorldHealth() {}

    /** Empty for one that is well, or that has a state which says it all. */
    public static Optional<String> problem(StoredWorld world, List<MirrorEntry> directory) {
        int serving = world.servedBy(directory).size();
        if (world.state() == StoredWorld.State.FAILED
                || world.state() == StoredWorld.State.CLOSING
                || serving >= world.plan().mirrors()) {
            return Optional.empty();
        }
        if (!gamesOf(directory).contains(world.game())) {
            return Optional.of(
                    directory.isEmpty()
                            ? "no referee has joined the cluster"
                            : unknownGame(world.game(), gamesOf(directory)));
        }
        if (world.state() == StoredWorld.State.ASLEEP) {
            return Optional.empty();
        }
        return Optional.of(
                serving == 0
                        ? world.justWoke() ? "it is starting" : "no mirror serves it"
                        : "it runs on " + serving + " of " + world.plan().mirrors() + " mirrors");
    }

    public static SortedSet<String> gamesOf(List<MirrorEntry> directory) {
        return directory.stream()
                .flatMap(mirror -> mirror.games().stream())
                .collect(Collectors.toCollection(TreeSet::new));
    }

    public static String unknownGame(String game, Set<String> known) {
        return "no referee has the game " + WorldStore.quoted(game) + "; the games are "
                + (known.isEmpty() ? "none" : String.join(", ", known));
    }

    /** The awake worlds that a mirror serves, and that no other one could keep. */
    public static List<StoredWorld> dependingOn(
            String name, List<StoredWorld> active, List<MirrorEntry> directory, Set<String> drained) {
        Set<String> gamesElsewhere = gamesOf(directory.stream()
                .filter(other -> !other.name().equals(name) && !other.leaving() && !drained.contains(other.name()))
                .toList());
        return directory.stream()
                .filter(mirror -> mirror.name().equals(name))
                .flatMap(mirror -> active.stream()
                        .filter(world -> world.state() == StoredWorld.State.AWAKE
                                && mirror.serves(world.id())
                                && !gamesElsewhere.contains(world.game())))
                .toList();
    }

    /** The stored settings that a running world does not follow until it restarts, each with the value in force. */
    public static Map<String, String> pending(WorldPlan stored, WorldSettings running) {
        WorldPlan inForce = new WorldPlan(
                stored.name(),
                WorldSettingsRules.changedWhileRunning(running, stored.settings()).toBuilder()
                        .setCapacity(1)
                        .build(),
                stored.isPrivate(),
                stored.region(),
                stored.mirrors(),
                stored.sleepAfter());
        Map<String, String> wanted = WorldProperties.of(stored, "");
        Map<String, String> pending = WorldProperties.of(inForce, "");
        // The capacity never waits. It was left out above, since the running exchange may not allow the new one.
        pending.entrySet()
                .removeIf(entry ->
                        entry.getKey().equals("capacity") || entry.getValue().equals(wanted.get(entry.getKey())));
        return pending;
    }
}
