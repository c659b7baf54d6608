package dev.ems.referee.engine.bucket;

import dev.ems.protocol.internal.proto.Batch;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The batches that this mirror holds, its own included, by member and round. */
public final class BatchLog {
    /** One member's rounds, in a ring that grows to span them. It is read several times in each tick of each world. */
    private static final class Rounds {
        @Nullable
        Batch[] ring = new Batch[16];

        long oldest;
        long newest;

        Rounds(long first) {
            oldest = first;
            newest = first;
        }

        @Nullable
        Batch get(long round) {
            return round < oldest || round > newest ? null : ring[(int) round & (ring.length - 1)];
        }

        void put(Batch batch) {
            long from = Math.min(oldest, batch.getRound());
            long to = Math.max(newest, batch.getRound());
            if (to - from >= ring.length) {
                @Nullable Batch[] wider = new Batch[2 * Integer.highestOneBit((int) (to - from))];
                for (long round = oldest; round <= newest; round++) {
                    wider[(int) round & (wider.length - 1)] = get(round);
                }
                ring = wider;
            }
            oldest = from;
            newest = to;
            ring[(int) batch.getRound() & (ring.length - 1)] = batch;
        }

        void forgetBefore(long round) {
            for (; oldest < round && oldest <= newest; oldest++) {
                ring[(int) oldest & (ring.length - 1)] = null;
            }
        }
    }

    /** Far more than a world runs ahead of its confirmed round, and keeps behind it. */
    private static final int MAX_SPAN = 1 << 16;

    private final Map<Long, Rounds> byMember = new TreeMap<>();

    /** Returns whether the batch is new, and near enough to the others to be of use. */
    public boolean add(Batch batch) {
        long round = batch.getRound();
        Rounds rounds = byMember.computeIfAbsent(batch.getMember(), unused -> new Rounds(round));
        if (rounds.get(round) != null || Math.max(rounds.newest, round) - Math.min(rounds.oldest, round) >= MAX_SPAN) {
            return false;
        }
        rounds.put(batch);
        return true;
    }

    public @Nullable Batch get(long member, long round) {
        Rounds rounds = byMember.get(member);
        return rounds == null ? null : rounds.get(round);
    }

    /** The last round of the unbroken series that follows a round; that round itself if there is none. */
    public long unbrokenAfter(long member, long round) {
        long last = round;
        while (get(member, last + 1) != null) {
            last++;
        }
        return last;
    }

    public List<Batch> after(long member, long round) {
        Rounds rounds = byMember.get(member);
        if (rounds == null || rounds.newest <= round) {
            return List.of();
        }
        List<Batch> later = new ArrayList<>();
        for (long at = Math.max(round + 1, rounds.oldest); at <= rounds.newest; at++) {
            Batch batch = rounds.get(at);
            if (batch != null) {
                later.add(batch);
            }
        }
        return later;
    }

    /** The newest round of any member, or -1. */
    public long newestRound() {
        return byMember.values().stream()
                .mapToLong(rounds -> rounds.newest)
                .max()
                .orElse(-1);
    }

    public List<Batch> allAfter(long round) {
        return byMember.keySet().stream()
                .flatMap(member -> after(member, round).stream())
                .toList();
    }

    public void forgetBefore(long round) {
        byMember.values().forEach(rounds -> rounds.forgetBefore(round));
        byMember.values().removeIf(rounds -> rounds.oldest > rounds.newest);
    }
}
