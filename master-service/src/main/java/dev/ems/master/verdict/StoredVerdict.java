package dev.ems.master.verdict;

import java.time.Instant;

/**
 * A conviction as the database has it.
 *
 * @param id rises with each verdict
 * @param name the convicted player's
 * @param history which start of the world the round belongs to
 * @param round the round that the player signed twice
 * @param banned whether the account is banned now
 */
public record StoredVerdict(
        long id,
        long world,
        String worldName,
        long account,
        String name,
        long history,
        long round,
        String penalty,
        boolean banned,
        Instant createdAt) {}
