package dev.ems.master.operator;

import java.time.Instant;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.transaction.support.TransactionTemplate;

/** The log of operators' actions. An action and its entry are one transaction. */
public final class AuditLog {
    /** One action. */
    public record AuditEntry(
            long id, String operator, String action, String target, String detail, Instant createdAt) {}

    private final JdbcClient jdbc;
    private final TransactionTemplate transaction;

    public AuditLog(JdbcClient jdbc, TransactionTemplate transaction) {
        this.jdbc = jdbc;
        this.transaction = transaction;
    }

    public void act(Operator by, String action, Object target, String detail, Runnable work) {
        transaction.executeWithoutResult(status -> {
            work.run();
            note(by, action, target, detail);
        });
    }

    public void note(Operator by, String action, Object target, String detail) {
        jdbc.sql("INSERT INTO audit (operator, action, target, detail) VALUES (?, ?, ?, ?)")
                .params(by.name(), action, target.toString(), detail)
                .update();
    }

    /** Two hundred at most, newest first. */
    public List<AuditEntry> before(long id) {
        return jdbc.sql("SELECT * FROM audit WHERE id < ? ORDER BY id DESC LIMIT 200")
                .param(id)
                .query(AuditEntry.class)
                .list();
    }
}
