package dev.ems.platform.work;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Bounded room that strangers share. Refusing newcomers once it is full would let one owner lock everybody out, and a
 * quota for each owner would punish a crowd behind one address. So the newcomer always gets in, and the owner that holds
 * the most loses its oldest. Any thread may call.
 *
 * @param <T> what waits
 */
public final class FairQueue<T> {
    private static final class Share<T> {
        final Set<T> items = new LinkedHashSet<>();
        long weight;
    }

    private record Place(String owner, int weight) {}

    private final Map<String, Share<T>> shares = new LinkedHashMap<>();
    private final Map<T, Place> places = new HashMap<>();
    private final int capacity;
    private long weight;

    public FairQueue(int capacity) {
        this.capacity = capacity;
    }

    /** Adds an item, or moves it to the back of its owner's line. Returns those that have had to make room. */
    public synchronized List<T> add(String owner, T item, int itemWeight) {
        remove(item);
        Share<T> share = shares.computeIfAbsent(owner, unused -> new Share<>());
        share.items.add(item);
        share.weight += itemWeight;
        weight += itemWeight;
        places.put(item, new Place(owner, itemWeight));
        List<T> evicted = new ArrayList<>(0);
        while (weight > capacity) {
            T oldest = Collections.max(shares.values(), Comparator.comparingLong(each -> each.weight))
                    .items
                    .iterator()
                    .next();
            remove(oldest);
            evicted.add(oldest);
        }
        return evicted;
    }

    public synchronized void remove(T item) {
        Place place = places.remove(item);
        if (place != null) {
            Share<T> share = requireNonNull(shares.get(place.owner));
            share.items.remove(item);
            share.weight -= place.weight;
            weight -= place.weight;
            if (share.items.isEmpty()) {
                shares.remove(place.owner);
            }
        }
    }

    /** Takes the oldest item of the owner whose turn it is. */
    public synchronized @Nullable T poll() {
        if (shares.isEmpty()) {
            return null;
        }
        String owner = shares.keySet().iterator().next();
        Share<T> share = requireNonNull(shares.remove(owner));
        shares.put(owner, share);
        T next = share.items.iterator().next();
        remove(next);
        return next;
    }
}
