package dev.ems.master.verdict;

import dev.ems.master.engine.Verdict;
import dev.ems.protocol.internal.proto.Suspicion;
import dev.ems.protocol.internal.proto.TicketBody;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The tables of verdicts and suspicions. Every call blocks. */
public final class Verdicts {
    private final JdbcClient jdbc;

    public Verdicts(JdbcClient jdbc) {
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
        return jdbc.sql("SELECT id, world, account, name, round, created_at FROM verdicts WHERE id > ? ORDER BY id")
                .param(id)
                .query((row, index) -> new StoredVerdict(
                        row.getLong("id"),
                        row.getLong("world"),
                        row.getLong("account"),
                        row.getString("name"),
                        row.getLong("round"),
                        row.getTimestamp("created_at").toInstant()))
                .list();
    }

    /** Keeps the first verdict on a session, and ignores later ones. */
    void store(Verdict verdict) {
        TicketBody accused = verdict.accused();
        jdbc.sql("""
                        INSERT INTO verdicts (world, session, account, name, round, evidence) VALUES (?, ?, ?, ?, ?, ?)
                        ON CONFLICT (world, session) DO NOTHING""")
                .params(
                        accused.getWorld(),
                        accused.getSession(),
                        accused.getAccount(),
                        accused.getName(),
                        verdict.evidence().getRound(),
                        verdict.evidence().toByteArray())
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
}
