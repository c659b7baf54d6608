package dev.ems.master.operator;

import com.google.common.collect.Sets;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.transaction.support.TransactionTemplate;
import tools.jackson.databind.json.JsonMapper;

/** The log of operators' actions. An action and its entry are one transaction. */
public final class AuditLog {
    /** One action. */
    public record AuditEntry(
            long id,
            String operator,
            String action,
            String target,
            String detail,
            List<Change> changes,
            Instant createdAt) {}

    /** One value that an action changed. Null stands for none. */
    public record Change(
            String name, @Nullable String from, @Nullable String to) {
        public static List<Change> between(Map<String, String> before, Map<String, String> after) {
            return Sets.union(before.keySet(), after.keySet()).stream()
                    .map(name -> new Change(name, before.get(name), after.get(name)))
                    .filter(change -> !Objects.equals(change.from, change.to))
                    .toList();
        }
    }

    /** Entries before an id that have all of these. An empty one matches any entry, and {@code text} any part of one. */
    public record Filter(long before, String operator, String action, String target, String text) {}

    private final JdbcClient jdbc;
    private final TransactionTemplate transaction;

    public AuditLog(JdbcClient jdbc, TransactionTemplate transaction) {
        this.jdbc = jdbc;
        this.transaction = transaction;
    }

    public void act(Operator by, String action, Object target, String detail, Runnable work) {
        change(by, action, target, detail, () -> {
            work.run();
            return List.of();
        });
    }

    /** The work returns what it has changed. */
    public void change(Operator by, String action, Object target, String detail, Supplier<List<Change>> work) {
        transaction.executeWithoutResult(status -> jdbc.sql(
                        "INSERT INTO audit (operator, action, target, detail, changes) VALUES (?, ?, ?, ?, ?::jsonb)")
                .params(
                        by.name(),
                        action,
                        target.toString(),
                        detail,
                        JsonMapper.shared().writeValueAsString(work.get()))
                .update());
    }

    public void note(Operator by, String action, Object target, String detail) {
        change(by, action, target, detail, List::of);
    }

    /** Two hundred at most, newest first. */
    public List<AuditEntry> find(Filter filter) {
        return jdbc.sql("""
        SELECT * FROM audit
        WHERE id < :before AND lower(:operator) IN ('', lower(operator)) AND starts_with(action, lower(:action))
          AND lower(:target) IN ('', lower(target))
          AND strpos(lower(concat_ws(' ', operator, action, target, detail, changes::text)), lower(:text)) > 0
        ORDER BY id DESC LIMIT 200""")
                .paramSource(filter)
                .query((row, index) -> new AuditEntry(
                        row.getLong("id"),
                        row.getString("operator"),
                        row.getString("action"),
                        row.getString("target"),
                        row.getString("detail"),
                        List.of(JsonMapper.shared().readValue(row.getString("changes"), Change[].class)),
                        row.getTimestamp("created_at").toInstant()))
                .list();
    }
}
