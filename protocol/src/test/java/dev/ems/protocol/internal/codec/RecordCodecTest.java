package dev.ems.protocol.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.protocol.internal.Limits;
import dev.ems.protocol.internal.RejectedException;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class RecordCodecTest {
    enum Team {
        RED,
        BLUE
    }

    enum Reordered {
        GREEN,
        BLUE,
        RED
    }

    record Nothing() {}

    record Point(double x) {}

    record Chat(String text) {}

    record Route(Point start, List<Point> stops) {}

    record Everything(
            boolean flag,
            byte tiny,
            short small,
            char letter,
            int count,
            long large,
            float weight,
            double x,
            String name,
            Team team,
            Optional<Point> target,
            List<List<Integer>> grid,
            List<Nothing> marks) {}

    record Tree(List<Tree> children) {}

    record Scores(Map<String, Integer> byName) {}

    record Before(int gold, float speed, String dropped, Team team) {}

    record After(Reordered team, double speed, List<String> titles, Point home, long gold) {}

    record Retyped(String gold) {}

    record Narrowed(byte gold) {}

    record Positive(double x) {
        Positive {
            if (x <= 0) {
                throw new IllegalArgumentException("not positive");
            }
        }
    }

    @Property(seed = "1")
    void everyKindOfFieldSurvivesBothForms(
            @ForAll boolean flag,
            @ForAll long bits,
            @ForAll float weight,
            @ForAll double x,
            @ForAll String name,
            @ForAll Team team,
            @ForAll List<Integer> row) {
        Everything value = new Everything(
                flag,
                (byte) bits,
                (short) bits,
                (char) bits,
                (int) bits,
                bits,
                weight,
                x,
                name,
                team,
                flag ? Optional.of(new Point(x)) : Optional.empty(),
                List.of(row, List.of()),
                List.of(new Nothing(), new Nothing()));
        RecordCodec<Everything> codec = codec(Everything.class);
        assertThat(codec.decode(codec.encode(value))).isEqualTo(value);
        assertThat(codec.load(codec.store(value))).isEqualTo(value);
    }

    @Test
    void aValueThatCannotTravelNamesItsField() {
        assertCannotTravel(new Route(new Point(Double.NaN), List.of()), "Route.start.x is NaN");
        assertCannotTravel(new Route(new Point(0), List.of(new Point(1 / 0d))), "Route.stops.x is Infinity");
        assertCannotTravel(new Route(null, List.of()), "Route.start is null; use Optional");
        assertCannotTravel(new Route(new Point(0), Collections.singletonList(null)), "Route.stops holds a null");
    }

    @Test
    void anUnsupportedOrRecursiveTypeNamesItsField() {
        assertThatThrownBy(() -> codec(Scores.class)).hasMessageStartingWith("Scores.byName is a java.util.Map");
        assertThatThrownBy(() -> codec(Tree.class)).hasMessageStartingWith("Tree.children nests over 16 deep");
    }

    @Test
    void theSizeLimitIsExact() {
        RecordCodec<Chat> codec = new RecordCodec<>(Chat.class, 4);
        assertThat(codec.encode(new Chat("abc"))).hasSize(4);
        assertThatThrownBy(() -> codec.encode(new Chat("abcd"))).hasMessage("Chat takes 5 bytes, and the limit is 4");
    }

    @Test
    void bytesCannotDecodeToARecordTooLargeToEncodeAgain() {
        byte[] tooLong = {4, 'a', 'b', 'c', 'd'};
        assertThatThrownBy(() -> new RecordCodec<>(Chat.class, 4).decode(tooLong))
                .isInstanceOf(RejectedException.class);
        byte[] notUtf8 = {3, -1, -1, -1};
        assertThatThrownBy(() -> new RecordCodec<>(Chat.class, 4).decode(notUtf8))
                .isInstanceOf(RejectedException.class);
    }

    @Test
    void nanAndValuesThatTheConstructorRefusesAreRejected() {
        byte[] nan = new WireWriter().u64(Double.doubleToLongBits(Double.NaN)).toBytes();
        assertThatThrownBy(() -> codec(Point.class).decode(nan))
                .isInstanceOf(RejectedException.class)
                .hasMessage("a number that is NaN");
        assertThatThrownBy(() -> codec(Positive.class).decode(new byte[8]))
                .isInstanceOf(RejectedException.class)
                .hasMessageContaining("not positive");
    }

    @Test
    void theStoredFormSurvivesAddedRemovedReorderedAndWidenedFields() {
        byte[] stored = codec(Before.class).store(new Before(-300, 1.5f, "old", Team.RED));
        assertThat(codec(After.class).load(stored))
                .isEqualTo(new After(Reordered.RED, 1.5, List.of(), new Point(0), -300));
    }

    @Test
    void aStoredValueThatNoLongerFitsItsFieldIsRejected() {
        byte[] stored = codec(Before.class).store(new Before(128, 0, "", Team.RED));
        assertThatThrownBy(() -> codec(Retyped.class).load(stored))
                .isInstanceOf(RejectedException.class)
                .hasMessageStartingWith("Retyped.gold was stored as integer and is now string");
        assertThatThrownBy(() -> codec(Narrowed.class).load(stored))
                .isInstanceOf(RejectedException.class)
                .hasMessage("128 does not fit a byte");
    }

    @Test
    void aTableFindsAStoredRecordByName() {
        byte[] stored = new RecordTable(List.of(Point.class, Chat.class)).store(new Chat("hi"));
        assertThat(new RecordTable(List.of(Chat.class)).load(stored)).contains(new Chat("hi"));
        assertThat(new RecordTable(List.of(Point.class)).load(stored)).isEmpty();
    }

    private static void assertCannotTravel(Record value, String message) {
        RecordCodec<?> codec = codec(value.getClass());
        assertThatThrownBy(() -> codec.encode(value))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage(message);
        assertThatThrownBy(() -> codec.store(value))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage(message);
    }

    private static <T extends Record> RecordCodec<T> codec(Class<T> type) {
        return new RecordCodec<>(type, Limits.RECORD_BYTES);
    }
}
