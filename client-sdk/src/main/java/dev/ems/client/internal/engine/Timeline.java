package dev.ems.client.internal.engine;

import dev.ems.protocol.internal.round.Schedule;

/**
 * One avatar, simulated from the referees' last word on it and the inputs since. A correction rewinds and replays. Its
 * marks are rounds or, in a world with turns, turns.
 */
sealed interface Timeline<A extends Record, I extends Record> permits RoundList, StateList {
    void correct(long mark, A avatar, Schedule schedule);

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
