package dev.ems.master.verdict;

import java.time.Instant;

/**
 * A conviction as the database has it.
 *
 * @param id rises with each verdict
 * @param name the convicted player's
 * @param round the round that the player signed twice
 */
public record StoredVerdict(long id, long world, long account, String name, long round, Instant at) {}
