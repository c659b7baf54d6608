package dev.ems.platform.grid;

import java.util.List;

/**
 * What a mirror says of itself in the directory.
 *
 * @param capacity how many players it takes, over all its worlds
 */
public record MirrorEntry(
        String name,
        String playerAddress,
        String privateAddress,
        List<String> games,
        int capacity,
        List<Hosted> worlds) {

    /**
     * The mirror's part in one world.
     *
     * @param phase the name of the engine's phase
     * @param localPlayers those connected to this mirror
     */
    public record Hosted(long world, String phase, long epoch, long round, int localPlayers, int players) {
        public boolean serving() {
            return phase.equals("SERVING");
        }
    }

    public boolean serves(long world) {
        return worlds.stream().anyMatch(hosted -> hosted.world() == world && hosted.serving());
    }

    public int players() {
        return worlds.stream().mapToInt(Hosted::localPlayers).sum();
    }
}
