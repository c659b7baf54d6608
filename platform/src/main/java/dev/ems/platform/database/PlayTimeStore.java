package dev.ems.platform.database;

import dev.ems.protocol.internal.proto.Visit;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Play time. Each figure is a total, so a report that comes twice counts once. Every call blocks. */
public final class PlayTimeStore {
    private final JdbcClient jdbc;

    public PlayTimeStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    public void meter(List<Visit> visits) {
        if (visits.isEmpty()) {
            return;
        }
        jdbc.sql("""
        INSERT INTO visits (account, id, world, played_us, ended, started_at)
        SELECT account, id, world, played_us, nullif(ended, ''), now() - played_us * interval '1 microsecond'
        FROM unnest(?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::text[]) v (account, id, world, played_us, ended)
        WHERE account IN (SELECT id FROM accounts) ORDER BY account
        ON CONFLICT (account, id) DO UPDATE
        SET played_us = greatest(visits.played_us, excluded.played_us), ended = excluded.ended
        WHERE visits.played_us < excluded.played_us OR (visits.ended IS NULL AND excluded.ended IS NOT NULL)""")
                .params(Stream.<Function<Visit, Long>>of(
                                Visit::getAccount, Visit::getId, Visit::getWorld, Visit::getPlayedUs)
                        .map(field -> visits.stream().map(field).toArray(Long[]::new))
                        .toList())
                .param(visits.stream().map(Visit::getEnded).toArray(String[]::new))
                .update();
    }
}
