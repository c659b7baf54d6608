package dev.ems.referee.engine.connection;

import dev.ems.protocol.internal.round.RoundSchedule;

/**
 * Where the world stands, as sessions need to know it.
 *
 * @param openRound the earliest round that an update arriving now can be stamped with
 */
public record WorldTimeSnapshot(
        long nowUs, long worldUs, long openRound, long confirmedRound, long storedRound, RoundSchedule schedule) {}
