package dev.ems.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.protocol.internal.codec.RecordTable;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Both forms of a record with every kind of field. What is read must be fit to write again. */
final class RecordFuzzer {
    private enum Colour {
        RED,
        GREEN
    }

    private record Empty() {}

    private record Inner(String text, Optional<Colour> colour, List<Empty> nothings) {}

    private record Every(
            boolean flag,
            byte tiny,
            short small,
            char letter,
            int whole,
            long large,
            float rough,
            double fine,
            List<Inner> inners,
            List<List<Integer>> table) {}

    private static final RecordTable TABLE = new RecordTable(List.of(Every.class, Inner.class));

    private RecordFuzzer() {}

    static List<byte[]> seeds() {
        Every value = new Every(
                true,
                (byte) 1,
                (short) 2,
                'c',
                3,
                4,
                5,
                6,
                List.of(new Inner("é", Optional.of(Colour.GREEN), List.of(new Empty()))),
                List.of(List.of(7)));
        return List.of(TABLE.encode(value), TABLE.store(value));
    }

    static void read(byte[] input) {
        Target.unlessRejected(() -> TABLE.decode(input))
                .ifPresent(value -> assertThat(TABLE.load(TABLE.store(value))).contains(value));
        Target.unlessRejected(() -> TABLE.load(input))
                .flatMap(Function.identity())
                .ifPresent(
                        value -> assertThat(TABLE.decode(TABLE.encode(value))).isEqualTo(value));
    }
}
