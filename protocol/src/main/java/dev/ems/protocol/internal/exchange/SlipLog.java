package dev.ems.protocol.internal.exchange;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.SignedSlip;
import dev.ems.protocol.internal.proto.Slip;
import dev.ems.protocol.internal.update.Author;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One player's latest slips, kept as proof. */
public final class SlipLog {
    private static final int KEPT = 256;

    private record Place(long turn, int index, boolean reveal) {}

    private final Author author;
    private final Map<ByteString, SignedSlip> byHash = new LinkedHashMap<>();
    private final Map<Place, SignedSlip> byPlace = new HashMap<>();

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

    /** Adds a slip whose signature has been checked. Returns an earlier one that it contradicts. */
    public Optional<SignedSlip> add(SignedSlip signed) {
        Slip slip = Slips.read(signed);
        byHash.put(Slips.hash(signed), signed);
        byPlace.putIfAbsent(placeOf(slip), signed);
        if (byHash.size() > KEPT) {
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
