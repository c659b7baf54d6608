package dev.ems.platform.database;

import dev.ems.protocol.internal.proto.Segment;
import dev.ems.protocol.internal.proto.Snapshot;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The recorded segments of worlds. Every call blocks. */
public final class RecordingStore {
    private static final long BYTES_PER_WORLD = 1L << 30;

    /** Where one segment lies. */
    public record Span(long history, long firstRound, long lastRound, Instant createdAt) {}

    /** A world that has a recording. It may have been closed, and its name given to another. */
    public record Recorded(long id, String name, StoredWorld.State state, Instant firstAt, Instant lastAt) {}

    private final JdbcClient jdbc;

    public RecordingStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    public void add(long world, Segment segment) {
        Snapshot start = segment.getStart();
        jdbc.sql("""
            INSERT INTO recordings (world, history, first_round, last_round, body, expires_at)
            VALUES (?, ?, ?, ?, ?, now() + ? * interval '1 microsecond') ON CONFLICT DO NOTHING""")
                .params(
                        world,
                        start.getHistory(),
                        start.getRound() + 1,
                        start.getRound() + segment.getRoundsCount(),
                        segment.toByteArray(),
                        start.getSettings().getRecordUs())
                .update();
    }

    /** Drops what has expired, and the oldest of any world's that is over its size. */
    public void prune() {
        jdbc.sql("DELETE FROM recordings WHERE expires_at < now()").update();
        jdbc.sql("""
            DELETE FROM recordings WHERE (world, history, first_round) IN (
              SELECT world, history, first_round FROM (
                SELECT *, sum(octet_length(body)) OVER (PARTITION BY world ORDER BY history DESC, first_round DESC) AS bytes FROM recordings) newest
              WHERE bytes > ?)""").param(BYTES_PER_WORLD).update();
    }

    /** The 200 newest worlds, of one name or of any. */
    public List<Recorded> worlds(String name) {
        return jdbc.sql("""
        SELECT id, name, state, first_at, last_at
        FROM (SELECT * FROM worlds WHERE :name IN ('', name) AND EXISTS (SELECT FROM recordings WHERE world = id)
              ORDER BY id DESC LIMIT 200) w,
             LATERAL (SELECT min(created_at) AS first_at, max(created_at) AS last_at FROM recordings WHERE world = id) r
        ORDER BY id DESC""").param("name", name).query(Recorded.class).list();
    }

    public List<Span> spans(long world) {
        return jdbc.sql(
                        "SELECT history, first_round, last_round, created_at FROM recordings WHERE world = ? ORDER BY history, first_round")
                .param(world)
                .query(Span.class)
                .list();
    }

    /** The segment that holds a round. */
    public Optional<Segment> at(long world, long history, long round) {
        return jdbc.sql(
                        "SELECT body FROM recordings WHERE world = ? AND history = ? AND ? BETWEEN first_round AND last_round ORDER BY first_round DESC LIMIT 1")
                .params(world, history, round)
                .query((row, index) -> StoredMessages.parse(Segment.parser(), row.getBytes(1)))
                .optional();
    }
}
