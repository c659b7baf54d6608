package dev.ems.referee.engine.bucket;

import dev.ems.protocol.internal.proto.Batch;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The batches that this mirror holds, its own included, by member and round. */
public final class BatchLog {
    private final Map<Long, NavigableMap<Long, Batch>> byMember = new TreeMap<>();

    /** Returns whether the batch is new. */
    public boolean add(Batch batch) {
        return byMember.computeIfAbsent(batch.getMember(), unused -> new TreeMap<>())
                        .putIfAbsent(batch.getRound(), batch)
                == null;
    }

    public @Nullable Batch get(long member, long round) {
        return of(member).get(round);
    }

    /** The last round of the unbroken series that follows a round; that round itself if there is none. */
    public long unbrokenAfter(long member, long round) {
        long last = round;
        while (get(member, last + 1) != null) {
            last++;
        }
        return last;
    }

    public Collection<Batch> after(long member, long round) {
        return of(member).tailMap(round, false).values();
    }

    public List<Batch> allAfter(long round) {
        return byMember.keySet().stream()
                .flatMap(member -> after(member, round).stream())
                .toList();
    }

    public void forgetBefore(long round) {
        byMember.values().forEach(batches -> batches.headMap(round).clear());
        byMember.values().removeIf(Map::isEmpty);
    }

    private NavigableMap<Long, Batch> of(long member) {
        return byMember.getOrDefault(member, Collections.emptyNavigableMap());
    }
}
