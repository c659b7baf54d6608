package dev.ems.protocol.internal.exchange;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.SignedTurnMessage;
import dev.ems.protocol.internal.proto.TurnMessage;
import dev.ems.protocol.internal.update.SigningSession;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One player's latest turn messages, kept as proof. */
public final class TurnMessageLog {
    private static final int KEPT = 256;
    /** Younger turn messages are kept beyond that number, so that a player cannot push one out with a burst of others. */
    private static final long KEEP_US = 4_000_000;

    private static final int MAX_KEPT = 2048;

    private record Place(long turn, int index, boolean reveal) {}

    private final SigningSession author;
    private final Map<ByteString, SignedTurnMessage> byHash = new LinkedHashMap<>();
    private final Map<Place, SignedTurnMessage> byPlace = new HashMap<>();

    private final ArrayDeque<Long> addedAtUs = new ArrayDeque<>();

    public TurnMessageLog(SigningSession author) {
        this.author = author;
    }

    public @Nullable SignedTurnMessage get(ByteString hash) {
        return byHash.get(hash);
    }

    /** The first commitment, or the first reveal, that it got for an action. */
    public Optional<SignedTurnMessage> at(long turn, int index, boolean reveal) {
        return Optional.ofNullable(byPlace.get(new Place(turn, index, reveal)));
    }

    /** Whether it has a turn message for a place, as {@link TurnMessages#placeOf} numbers them. */
    public boolean holdsPlace(long place) {
        return at(place / 8, (int) (place % 8 / 2), place % 2 == 1).isPresent();
    }

    /** Whether another turn message would push out one that may still be asked for. */
    public boolean isFull(long nowUs) {
        return byHash.size() >= MAX_KEPT && !hasExpired(nowUs);
    }

    private boolean hasExpired(long nowUs) {
        return nowUs - addedAtUs.getFirst() > KEEP_US;
    }

    /** Adds a turn message whose signature has been checked. Returns an earlier one that it contradicts. */
    public Optional<SignedTurnMessage> add(SignedTurnMessage signed, long nowUs) {
        TurnMessage turnMessage = TurnMessages.read(signed);
        if (byHash.put(TurnMessages.hash(signed), signed) == null) {
            addedAtUs.addLast(nowUs);
        }
        byPlace.putIfAbsent(placeOf(turnMessage), signed);
        while (byHash.size() > MAX_KEPT || (byHash.size() > KEPT && hasExpired(nowUs))) {
            addedAtUs.removeFirst();
            SignedTurnMessage oldest =
                    requireNonNull(byHash.remove(byHash.keySet().iterator().next()));
            byPlace.remove(placeOf(TurnMessages.read(oldest)));
        }
        return Stream.of(false, true)
                .flatMap(reveal -> at(turnMessage.getTurn(), turnMessage.getIndex(), reveal).stream())
                .filter(other -> !other.equals(signed) && TurnMessages.contradict(other, signed, author))
                .findFirst();
    }

    private static Place placeOf(TurnMessage turnMessage) {
        return new Place(turnMessage.getTurn(), turnMessage.getIndex(), turnMessage.hasReveal());
    }
}
