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
            INSERT INTO visits (account, id, world, played_us, started_at)
            SELECT v.*, now() - played_us * interval '1 microsecond'
            FROM unnest(?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[]) v (account, id, world, played_us)
            WHERE account IN (SELECT id FROM accounts) ORDER BY account
            ON CONFLICT (account, id) DO UPDATE SET played_us = excluded.played_us WHERE visits.played_us < excluded.played_us""")
                .params(Stream.<Function<Visit, Long>>of(
                                Visit::getAccount, Visit::getId, Visit::getWorld, Visit::getPlayedUs)
                        .map(field -> visits.stream().map(field).toArray(Long[]::new))
                        .toList())
                .update();
    }
}
