package dev.ems.platform.database;

import dev.ems.platform.grid.MirrorEntry;
import java.util.List;

/**
 * A world as the database has it.
 *
 * @param code empty for a public world
 * @param owner 0 unless a player made it
 * @param placed the mirrors that the master wants it on
 * @param justWoke whether it was made or woken so lately that its mirrors may still be starting it
 */
public record StoredWorld(
        long id, WorldPlan plan, State state, String code, long owner, List<String> placed, boolean justWoke) {
    /** A world's life. */
    public enum State {
        AWAKE,
        ASLEEP,
        /** Its players are being sent away and saved. */
        CLOSING,
        CLOSED
    }

    public String name() {
        return plan.name();
    }

    public String game() {
        return plan.settings().getGame();
    }

    /** What the mirrors that serve it say. */
    public List<MirrorEntry.Hosted> servedBy(List<MirrorEntry> directory) {
        return directory.stream()
                .flatMap(mirror -> mirror.hosting(id).stream())
                .filter(MirrorEntry.Hosted::serving)
                .toList();
    }

    public int players(List<MirrorEntry> directory) {
        return servedBy(directory).stream()
                .mapToInt(MirrorEntry.Hosted::players)
                .max()
                .orElse(0);
    }
}
