package dev.ems.client.internal.engine.prediction;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ems.game.Arrival;
import dev.ems.game.Game;
import dev.ems.game.GameSpec;
import dev.ems.game.Position;
import dev.ems.game.Step;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.RoundSchedule;
import org.junit.jupiter.api.Test;

class HeldInputTest {
    private static final RoundSchedule SCHEDULE = RoundSchedule.starting(
            1,
            0,
            WorldSettings.newBuilder().setMinRoundUs(1_000_000).setSize(100).build());
    private static final Position EAST = new Position(1, 0);
    private static final Position WEST = new Position(-1, 0);

    private static final class Walking implements Game<Position, Position> {
        @Override
        public GameSpec<Position, Position> spec() {
            return GameSpec.of("walking", Position.class, new Position(0, 0)).withIdleSilence();
        }

        @Override
        public Position spawn(Arrival<Position> arrival) {
            return arrival.randomPosition();
        }

        @Override
        public Position position(Position at) {
            return at;
        }

        @Override
        public Position move(Position at, Position way, Step step) {
            return new Position(at.x() + way.x(), 0);
        }
    }

    private final RoundTimeline<Position, Position> timeline =
            new RoundTimeline<>(new GameRules<>(new Walking()), 0, new Position(0, 0));

    @Test
    void aWakingInputTakesTheRoundsBackThatWereRunWithTheHeldOne() {
        timeline.add(1, EAST, true, SCHEDULE);
        timeline.extendHold(10, SCHEDULE);
        assertThat(timeline.avatar().x()).isEqualTo(10);

        timeline.add(8, WEST, false, SCHEDULE);

        assertThat(timeline.newestRound()).isEqualTo(8);
        assertThat(timeline.avatar().x()).isEqualTo(6);
    }

    @Test
    void aPeerCannotBeginAHoldInARoundThatTheRefereesHaveSpokenFor() {
        timeline.correct(5, new Position(0, 0), SCHEDULE);
        timeline.setHeld(5, null, SCHEDULE);

        timeline.add(5, EAST, true, SCHEDULE);

        assertThat(timeline.isHolding()).isFalse();
    }

    @Test
    void aLateWordOfAWakeLeavesAGapWhereTheHoldWasWronglyAssumed() {
        timeline.add(1, EAST, true, SCHEDULE);
        timeline.add(7, WEST, false, SCHEDULE);

        timeline.correct(5, new Position(3, 0), SCHEDULE);
        timeline.setHeld(5, null, SCHEDULE);

        assertThat(timeline.hasGap()).isTrue();
        assertThat(timeline.missingRound()).isEqualTo(6);
    }
}
