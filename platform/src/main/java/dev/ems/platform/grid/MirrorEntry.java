package dev.ems.platform.grid;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * What a mirror says of itself in the directory.
 *
 * @param capacity how many players it takes, over all its worlds
 * @param work the share of its cores' time that its worlds have lately taken
 * @param leaving whether it has been told to stop, and wants its worlds placed elsewhere
 * @param openOnly the games that need the open exchange, each with what it does that needs it
 */
public record MirrorEntry(
        String name,
        String playerAddress,
        String privateAddress,
        List<String> games,
        int capacity,
        String region,
        List<Hosted> worlds,
        boolean leaving,
        double work,
        Map<String, String> openOnly) {
    private static final Comparator<Hosted> BY_WORLD = Comparator.comparingLong(Hosted::world);

    /**
     * The mirror's part in one world.
     *
     * @param phase the name of the engine's phase
     * @param localPlayers those connected to this mirror
     * @param unsaved those who have left, and whose avatars are not yet saved */
    public record Hosted(long world, String phase, int localPlayers, int players, int unsaved) {
        public boolean serving() {
            return phase.equals("SERVING");
        }
    }

    /** Beyond this, a burst of rounds no longer ends before the next. */
    private static final double FULL_WORK = 0.7;

    public MirrorEntry(
            String name,
            String playerAddress,
            String privateAddress,
            List<String> games,
            int capacity,
            String region,
            List<Hosted> worlds,
            boolean leaving) {
        this(name, playerAddress, privateAddress, games, capacity, region, worlds, leaving, 0, Map.of());
    }

    public MirrorEntry {
        worlds = worlds.stream().sorted(BY_WORLD).toList();
        openOnly = Map.copyOf(Objects.requireNonNullElse(openOnly, Map.of()));
    }

    public Optional<Hosted> hosting(long world) {
        int index = Collections.binarySearch(worlds, new Hosted(world, "", 0, 0, 0), BY_WORLD);
        return index < 0 ? Optional.empty() : Optional.of(worlds.get(index));
    }

    public boolean serves(long world) {
        return hosting(world).filter(Hosted::serving).isPresent();
    }

    /** From 1 on it is full, of players or of work, and gets no new world from a player. */
    public double load() {
        return Math.max((double) players() / capacity, work / FULL_WORK);
    }

    public int players() {
        return worlds.stream().mapToInt(Hosted::localPlayers).sum();
    }
}
