package dev.ems.protocol.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class GameRulesTest {
    private static final GameSpec<Position, Position> BARE = GameSpec.of("test", Position.class, new Position(0, 0));

    record First(int value) {}

    record Second(int value) {}

    record Mixed(long number, float real, char letter, String text, TimeUnit unit, List<Optional<First>> items) {}

    @Test
    void aSecondCallOfWithRecordsAddsToTheFirst() {
        var spec = BARE.withRecords(First.class, Mixed.class).withRecords(Second.class, Mixed.class);
        assertThat(spec.records()).containsExactly(First.class, Mixed.class, Second.class);
        RecordTable table = rules(spec).records();
        assertThat(table.decode(table.encode(new First(1)))).isEqualTo(new First(1));
    }

    @Test
    void aClientThatKnowsOnlyTheLastCallHasTheSameFingerprintAndTags() {
        GameRules<?, ?> both = rules(BARE.withRecords(First.class).withRecords(Second.class));
        GameRules<?, ?> last = rules(BARE.withRecords(Second.class));
        assertThat(both.fingerprint()).isEqualTo(last.fingerprint());
        assertThat(both.records().encode(new Second(1)))
                .isEqualTo(last.records().encode(new Second(1)));
        assertThat(both.wholeFingerprint()).isNotEqualTo(last.wholeFingerprint());
    }

    @Test
    void theMeasuredSizeIsThatOfTheStoredForm() {
        RecordTable table = rules(BARE.withRecords(Mixed.class)).records();
        for (long number : new long[] {0, 63, 64, -64, -65, 300, Long.MIN_VALUE, Long.MAX_VALUE}) {
            int count = (int) (number & 511);
            Mixed value = new Mixed(
                    number,
                    1,
                    (char) number,
                    "aé€\uD83D\uDE00".repeat(count),
                    TimeUnit.DAYS,
                    Collections.nCopies(count, Optional.of(new First((int) number))));
            assertThat(table.storedBytes(value)).isEqualTo(table.store(value).length);
        }
    }

    private static GameRules<Position, Position> rules(GameSpec<Position, Position> spec) {
        return new GameRules<>(new Game<Position, Position>() {
            @Override
            public GameSpec<Position, Position> spec() {
                return spec;
            }

            @Override
            public Position spawn(Arrival<Position> arrival) {
                return arrival.randomPosition();
            }

            @Override
            public Position position(Position avatar) {
                return avatar;
            }

            @Override
            public Position move(Position avatar, Position input, Step step) {
                return input;
            }
        });
    }
}
