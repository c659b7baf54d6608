package dev.ems.master.verdict;

import dev.ems.master.engine.Verdict;
import dev.ems.platform.database.StoredMessages;
import dev.ems.platform.metrics.CounterMeters;
import dev.ems.protocol.internal.proto.Evidence;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.TicketBody;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.SimplePropertyRowMapper;
import org.springframework.jdbc.core.simple.JdbcClient;

/** What the master has decided: verdicts, suspicions and round lengths. Every call blocks. */
public final class VerdictStore {
    private static final String WITH_WORLD = """
   , coalesce((SELECT w.name FROM worlds w WHERE w.id = world), '') AS world_name,
   EXISTS (SELECT FROM bans b WHERE b.account = t.account AND (until IS NULL OR until > now())) AS banned
   """;
    private static final String VERDICTS = "SELECT *" + WITH_WORLD + "FROM verdicts t ";

    /** A verdict with its evidence, and the two inputs in the game's words. */
    public record Exhibits(StoredVerdict verdict, Evidence evidence, String firstInput, String secondInput) {}

    /** One kind of suspicion of an account in a world, however often it has recurred. */
    public record StoredSuspicion(
            String worldName,
            long account,
            String name,
            String kind,
            String detail,
            long times,
            boolean banned,
            Instant lastAt) {}

    /** A new round length that the master asked for. */
    public record RoundChange(double roundMs, String reason, Instant createdAt) {}

    private final JdbcClient jdbc;

    public VerdictStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** The newest verdict's id, or 0. */
    public long lastId() {
        return jdbc.sql("SELECT coalesce(max(id), 0) FROM verdicts")
                .query(Long.class)
                .single();
    }

    /** The verdicts after an id, oldest first. */
    public List<StoredVerdict> after(long id) {
        return jdbc.sql(VERDICTS + "WHERE id > ? ORDER BY id")
                .param(id)
                .query(StoredVerdict.class)
                .list();
    }

    /** Two hundred at most, newest first. */
    public List<StoredVerdict> before(long id) {
        return jdbc.sql(VERDICTS + "WHERE id < ? ORDER BY id DESC LIMIT 200")
                .param(id)
                .query(StoredVerdict.class)
                .list();
    }

    public Optional<Exhibits> exhibits(long id) {
        return jdbc.sql(VERDICTS + "WHERE id = ?")
                .param(id)
                .query((row, index) -> new Exhibits(
                        new SimplePropertyRowMapper<>(StoredVerdict.class).mapRow(row, index),
                        StoredMessages.parse(Evidence.parser(), row.getBytes("evidence")),
                        row.getString("first_input"),
                        row.getString("second_input")))
                .optional();
    }

    public List<StoredSuspicion> suspicions() {
        return jdbc.sql("SELECT *" + WITH_WORLD + "FROM suspicions t ORDER BY last_at DESC LIMIT 200")
                .query(StoredSuspicion.class)
                .list();
    }

    /** Newest first. */
    public List<RoundChange> roundChanges(long world) {
        return jdbc.sql(
                        "SELECT round_us / 1000.0 AS round_ms, reason, created_at FROM round_changes WHERE world = ? ORDER BY created_at DESC LIMIT 50")
                .param(world)
                .query(RoundChange.class)
                .list();
    }

    public void forgetOldRoundChanges() {
        jdbc.sql("DELETE FROM round_changes WHERE created_at < now() - interval '1 day'")
                .update();
    }

    /** Keeps the first verdict on a session, and ignores later ones. So a repeat does not undo a pardon. */
    void store(Verdict verdict) {
        TicketBody accused = verdict.accused();
        jdbc.sql("""
    WITH stored AS (
        INSERT INTO verdicts (world, session, account, name, history, round, evidence, first_input, second_input, penalty)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (world, session) DO NOTHING RETURNING id, account, penalty)
    INSERT INTO bans (account, reason) SELECT account, 'convicted of cheating, by verdict ' || stored.id
    FROM stored JOIN accounts ON accounts.id = account WHERE penalty = 'ban'
    ON CONFLICT (account) DO UPDATE SET reason = excluded.reason, until = NULL, created_at = now()""")
                .params(
                        accused.getWorld(),
                        accused.getSession(),
                        accused.getAccount(),
                        accused.getName(),
                        verdict.history(),
                        verdict.evidence().getRound(),
                        verdict.evidence().toByteArray(),
                        verdict.inputs().get(0),
                        verdict.inputs().get(1),
                        CounterMeters.label(verdict.penalty()))
                .update();
    }

    void store(long world, Suspicion suspicion) {
        jdbc.sql("""
    INSERT INTO suspicions (world, account, kind, name, detail) VALUES (?, ?, ?, ?, ?)
    ON CONFLICT (world, account, kind) DO UPDATE
    SET detail = excluded.detail, times = suspicions.times + 1, last_at = now()""")
                .params(world, suspicion.getAccount(), suspicion.getKind(), suspicion.getName(), suspicion.getDetail())
                .update();
    }

    void store(long world, int roundUs, String reason) {
        jdbc.sql("INSERT INTO round_changes VALUES (?, ?, ?)")
                .params(world, roundUs, reason)
                .update();
    }
}
