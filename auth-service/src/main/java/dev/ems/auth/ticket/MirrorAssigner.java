package dev.ems.auth.ticket;

import dev.ems.platform.database.StoredWorld;
import dev.ems.platform.grid.MirrorEntry;
import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.TicketRequest;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.function.ToLongFunction;

/**
 * Picks a world and a mirror for each joining player.
 *
 * <p>The directory lags by a second or so, and a crowd that joins at once would all see the same mirror as the
 * emptiest. So an assignment counts as a player until the mirror's own count rises, or until it is too old.
 */
final class MirrorAssigner {
    /** Round trips this close to the best differ by noise. */
    private static final long EQUAL_US = 5_000;

    /** Worlds this close to the nearest are worth it for fuller company. */
    private static final long AS_NEAR_US = 20_000;

    private static final long PENDING_US = 10_000_000;

    /** Bounded by the mirror's capacity, since a full mirror is not assigned. */
    private static final class Load {
        final Deque<Long> pendingSinceUs = new ArrayDeque<>();
        int shown;
        long seenAtUs;

        void observe(int players, long nowUs) {
            for (int arrived = players - shown; arrived > 0; arrived--) {
                pendingSinceUs.poll();
            }
            while (!pendingSinceUs.isEmpty() && nowUs - pendingSinceUs.element() > PENDING_US) {
                pendingSinceUs.remove();
            }
            shown = players;
            seenAtUs = nowUs;
        }

        int players() {
            return shown + pendingSinceUs.size();
        }
    }

    private final Map<String, Load> loads = new HashMap<>();

    /**
     * Returns the assigned mirror, then the others from best to worst.
     *
     * @param serving not empty
     * @throws RefusedException if none has room
     */
    synchronized List<MirrorEntry> assign(List<MirrorEntry> serving, TicketRequest request, long nowUs) {
        loads.values().removeIf(load -> nowUs - load.seenAtUs > PENDING_US);
        serving.forEach(mirror -> load(mirror).observe(mirror.players(), nowUs));
        long bestUs = serving.stream()
                .filter(mirror -> !isFull(mirror))
                .mapToLong(mirror -> roundTripUs(mirror, request))
                .min()
                .orElseThrow(() ->
                        new RefusedException(Cause.WORLD_FULL, "every mirror of the world is full; try again later"));
        List<MirrorEntry> ranked = serving.stream()
                .sorted(Comparator.comparing(this::isFull)
                        .thenComparing(mirror -> !mirror.name().equals(request.getPreferredMirror()))
                        .thenComparingLong(mirror -> Math.max(roundTripUs(mirror, request), bestUs + EQUAL_US))
                        .thenComparingDouble(mirror -> (double) load(mirror).players() / mirror.capacity()))
                .toList();
        load(ranked.get(0)).pendingSinceUs.add(nowUs);
        return ranked;
    }

    /** Quick join: of the worlds that have a seat, the nearest; and of those about as near, the one with most company. */
    synchronized StoredWorld choose(
            List<StoredWorld> served, List<MirrorEntry> directory, TicketRequest request, long nowUs) {
        Function<StoredWorld, Load> loadOf = world -> loads.computeIfAbsent("/" + world.id(), unused -> new Load());
        served.forEach(world -> loadOf.apply(world).observe(world.players(directory), nowUs));
        ToLongFunction<StoredWorld> distance = world -> directory.stream()
                .filter(mirror -> mirror.serves(world.id()))
                .mapToLong(mirror -> roundTripUs(mirror, request))
                .min()
                .orElseThrow();
        ToIntFunction<StoredWorld> free = world ->
                world.plan().settings().getCapacity() - loadOf.apply(world).players();
        List<StoredWorld> open =
                served.stream().filter(world -> free.applyAsInt(world) > 0).toList();
        long bestUs = open.stream().mapToLong(distance).min().orElse(0);
        // Where all look full, the referees have the last word.
        StoredWorld chosen = open.stream()
                .filter(world -> distance.applyAsLong(world) <= bestUs + AS_NEAR_US)
                .max(Comparator.comparingInt(world -> loadOf.apply(world).players()))
                .orElseGet(() -> Collections.max(served, Comparator.comparingInt(free)));
        if (!open.isEmpty()) {
            loadOf.apply(chosen).pendingSinceUs.add(nowUs);
        }
        return chosen;
    }

    private boolean isFull(MirrorEntry mirror) {
        return load(mirror).players() >= mirror.capacity();
    }

    private Load load(MirrorEntry mirror) {
        return loads.computeIfAbsent(mirror.name(), unused -> new Load());
    }

    /** A mirror that did not answer is as far away as a round trip can be. */
    private static long roundTripUs(MirrorEntry mirror, TicketRequest request) {
        return Integer.toUnsignedLong(request.getRoundTripUsOrDefault(mirror.name(), -1));
    }
}
