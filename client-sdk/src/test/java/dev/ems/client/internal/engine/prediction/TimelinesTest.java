package dev.ems.client.internal.engine.prediction;

import static dev.ems.client.internal.engine.CountingGame.RULES;
import static dev.ems.client.internal.engine.CountingGame.SCHEDULE;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.ems.client.internal.engine.CountingGame.Sum;
import dev.ems.protocol.internal.proto.Reveal;
import dev.ems.protocol.internal.proto.TurnMessage;
import org.junit.jupiter.api.Test;

class TimelinesTest {
    private final RoundTimeline<Sum, Sum> rounds = new RoundTimeline<>(RULES, 10, new Sum(0));
    private final TurnTimeline<Sum, Sum> turns = new TurnTimeline<>(RULES, 10, new Sum(0));

    private boolean act(long turn, long previous, int index, int actions, int value) {
        return turns.add(
                TurnMessage.newBuilder()
                        .setTurn(turn)
                        .setIndex(index)
                        .setReveal(Reveal.newBuilder()
                                .setPrevious(previous)
                                .setActions(actions)
                                .setInput(ByteString.copyFrom(RULES.inputs().encode(new Sum(value)))))
                        .build(),
                SCHEDULE);
    }

    @Test
    void eachInputMovesTheAvatarAtOnce() {
        rounds.add(11, new Sum(1), SCHEDULE);
        rounds.add(12, new Sum(10), SCHEDULE);
        assertThat(rounds.avatar()).isEqualTo(new Sum(11));
        assertThat(rounds.hasGap()).isFalse();
    }

    @Test
    void aMissingRoundIsGuessedUntilItComes() {
        rounds.add(11, new Sum(1), SCHEDULE);
        rounds.add(13, new Sum(100), SCHEDULE);
        assertThat(rounds.avatar()).as("dead reckoning repeats the last input").isEqualTo(new Sum(102));
        assertThat(rounds.settled()).isEqualTo(new Sum(1));
        assertThat(rounds.missingRound()).isEqualTo(12);

        rounds.add(12, new Sum(10), SCHEDULE);
        assertThat(rounds.avatar()).isEqualTo(rounds.settled()).isEqualTo(new Sum(111));
    }

    @Test
    void aCorrectionRewindsAndTheLaterInputsRunAgain() {
        rounds.add(11, new Sum(1), SCHEDULE);
        rounds.add(12, new Sum(10), SCHEDULE);
        rounds.correct(11, new Sum(500), SCHEDULE);
        assertThat(rounds.avatar()).isEqualTo(new Sum(510));
    }

    @Test
    void aTurnThatThePlayerSatOutIsNoGap() {
        act(15, 10, 0, 1, 1);
        assertThat(turns.hasGap()).isFalse();
    }

    @Test
    void aTurnThatWasLostIsAGapUntilItComes() {
        act(13, 12, 0, 1, 10);
        assertThat(turns.missingRound()).isEqualTo(12);
        act(12, 10, 0, 1, 1);
        assertThat(turns.settled()).isEqualTo(new Sum(11));
    }

    @Test
    void aTurnIsSettledOnlyWithAllItsActionsAndEachCountsOnce() {
        act(11, 10, 1, 2, 10);
        assertThat(turns.settledRound()).isEqualTo(10);
        assertThat(act(11, 10, 0, 2, 1)).isTrue();
        assertThat(act(11, 10, 0, 2, 1)).isFalse();
        assertThat(turns.settled()).isEqualTo(new Sum(11));
    }

    @Test
    void turnsThatMayBeFalseDoNotOutliveTheNextCorrection() {
        act(900, 10, 0, 1, 1);
        turns.discardAtNextCorrection();
        turns.correct(11, new Sum(7), SCHEDULE);
        assertThat(turns.avatar()).isEqualTo(new Sum(7));
    }
}
