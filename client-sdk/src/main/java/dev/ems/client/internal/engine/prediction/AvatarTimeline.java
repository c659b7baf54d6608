package dev.ems.client.internal.engine.prediction;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.proto.Exchange;
import dev.ems.protocol.internal.proto.WorldSettings;
import dev.ems.protocol.internal.round.RoundSchedule;

/**
 * One avatar, simulated from the referees' last word on it and the inputs since. A correction rewinds and replays. Its
 * marks are rounds or, in a world with turns, turns.
 */
public sealed interface AvatarTimeline<A extends Record, I extends Record> permits RoundTimeline, TurnTimeline {
    static <A extends Record, I extends Record> AvatarTimeline<A, I> start(
            GameRules<A, I> rules, WorldSettings settings, long mark, ByteString avatar) {
        A start = rules.avatars().decode(avatar.toByteArray());
        return settings.getExchange() == Exchange.OPEN
                ? new RoundTimeline<>(rules, mark, start)
                : new TurnTimeline<>(rules, mark, start);
    }

    void correct(long mark, A avatar, RoundSchedule schedule);

    /** After the newest input. Past a gap it is a guess. */
    A avatar();

    A settled();

    /** Up to here no input is missing, so the avatar is the referees' own unless they say otherwise. */
    long settledRound();

    long newestRound();

    /** What the referees must have run for their avatar to close the first gap. */
    default long missingRound() {
        return settledRound() + 1;
    }

    default boolean hasGap() {
        return newestRound() > settledRound();
    }
}
