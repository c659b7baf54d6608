package dev.ems.protocol.internal.exchange;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Author;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One player's latest slips, kept as proof. */
public final class SlipLog {
    private static final int KEPT = 256;
    /** Younger slips are kept beyond that number, so that a player cannot push one out with a burst of others. */
    private static final long KEEP_US = 4_000_000;

    private static final int MAX_KEPT = 2048;

    private record Place(long turn, int index, boolean reveal) {}

    private final Author author;
    private final Map<ByteString, SignedSlip> byHash = new LinkedHashMap<>();
    private final Map<Place, SignedSlip> byPlace = new HashMap<>();

    private final ArrayDeque<Long> addedAtUs = new ArrayDeque<>();

    public SlipLog(Author author) {
        this.author = author;
    }

    public @Nullable SignedSlip get(ByteString hash) {
        return byHash.get(hash);
    }

    /** The first commitment, or the first reveal, that it got for an action. */
    public Optional<SignedSlip> at(long turn, int index, boolean reveal) {
        return Optional.ofNullable(byPlace.get(new Place(turn, index, reveal)));
    }

    /** Whether it has a slip for a place, as {@link Slips#placeOf} numbers them. */
    public boolean holdsPlace(long place) {
        return at(place / 8, (int) (place % 8 / 2), place % 2 == 1).isPresent();
    }

    /** Whether another slip would push out one that may still be asked for. */
    public boolean isFull(long nowUs) {
        return byHash.size() >= MAX_KEPT && !hasExpired(nowUs);
    }

    private boolean hasExpired(long nowUs) {
        return nowUs - addedAtUs.getFirst() > KEEP_US;
    }

    /** Adds a slip whose signature has been checked. Returns an earlier one that it contradicts. */
    public Optional<SignedSlip> add(SignedSlip signed, long nowUs) {
        Slip slip = Slips.read(signed);
        if (byHash.put(Slips.hash(signed), signed) == null) {
            addedAtUs.addLast(nowUs);
        }
        byPlace.putIfAbsent(placeOf(slip), signed);
        while (byHash.size() > MAX_KEPT || (byHash.size() > KEPT && hasExpired(nowUs))) {
            addedAtUs.removeFirst();
            SignedSlip oldest =
                    requireNonNull(byHash.remove(byHash.keySet().iterator().next()));
            byPlace.remove(placeOf(Slips.read(oldest)));
        }
        return Stream.of(false, true)
                .flatMap(reveal -> at(slip.getTurn(), slip.getIndex(), reveal).stream())
                .filter(other -> !other.equals(signed) && Slips.contradict(other, signed, author))
                .findFirst();
    }

    private static Place placeOf(Slip slip) {
        return new Place(slip.getTurn(), slip.getIndex(), slip.hasReveal());
    }
}
