package dev.ems.platform.database;

import dev.ems.platform.grid.MirrorEntry;
import dev.ems.protocol.internal.proto.WorldFailure;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A world as the database has it.
 *
 * @param code empty for a public world
 * @param owner 0 unless a player made it
 * @param placed the mirrors that the master wants it on
 * @param justWoke whether it was made or woken so lately that its mirrors may still be starting it
 * @param opening how often it has been reopened after failing
 */
public record StoredWorld(
        long id,
        WorldPlan plan,
        State state,
        String code,
        long owner,
        List<String> placed,
        boolean justWoke,
        int opening,
        Optional<Failure> failure) {
    /** A world's life. */
    public enum State {
        AWAKE,
        ASLEEP,
        /** Its players are being sent away and saved. */
        CLOSING,
        CLOSED,
        /** It kept failing. Its avatars are free, and it keeps its checkpoint until an operator reopens or closes it. */
        FAILED
    }

    /** The last time that the world failed, and how many times in a row that made. */
    public record Failure(Instant at, int inARow, WorldFailure cause) {}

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
