package dev.ems.master.engine;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.ems.protocol.internal.update.UpdateHash;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * What witnesses saw of players whom no referee has named yet. A master that has just started hears from the mirrors in
 * any order, so a witness's resent report can come before the first word from the accused's mirror.
 */
final class WaitingSightings {
    /** Witnesses may invent players, so each has a share of its own. It holds five seconds of 40 neighbours. */
    private static final int MAX_PER_WITNESS = 4096;

    private static final long KEEP_US = 10_000_000;

    record Sighting(int witness, long round, UpdateHash hash, long arrivedAtUs) {}

    private final Map<Integer, List<Sighting>> byAccused = new HashMap<>();
    private final Multiset<Integer> witnesses = HashMultiset.create();

    /** Returns false if the witness has used up its share. */
    boolean add(int accused, Sighting sighting) {
        if (witnesses.count(sighting.witness) >= MAX_PER_WITNESS) {
            return false;
        }
        witnesses.add(sighting.witness);
        byAccused.computeIfAbsent(accused, unused -> new ArrayList<>()).add(sighting);
        return true;
    }

    List<Sighting> remove(int accused) {
        List<Sighting> removed = Objects.requireNonNullElse(byAccused.remove(accused), List.of());
        removed.forEach(sighting -> witnesses.remove(sighting.witness));
        return removed;
    }

    void forgetOld(long nowUs) {
        for (int accused : List.copyOf(byAccused.keySet())) {
            if (nowUs - requireNonNull(byAccused.get(accused)).get(0).arrivedAtUs > KEEP_US) {
                remove(accused);
            }
        }
    }
}
