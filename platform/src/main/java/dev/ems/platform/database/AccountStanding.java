package dev.ems.platform.database;

import dev.ems.protocol.internal.RefusedException;
import dev.ems.protocol.internal.proto.Cause;
import dev.ems.protocol.internal.proto.Refusal;
import dev.ems.protocol.internal.proto.TicketBody;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Whether accounts may play: bans and entitlements. Every call blocks. */
public final class AccountStanding {
    private static final String PLAYED = "(SELECT coalesce(sum(played_us), 0) FROM visits WHERE account = accounts.id)";

    private final JdbcClient jdbc;

    public AccountStanding(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Why each of these accounts may not play, for those that may not. */
    public Map<Long, Refusal> objections(List<Long> accounts) {
        Map<Long, Refusal> objections = new HashMap<>();
        jdbc.sql("""
            SELECT asked, id IS NULL AS gone, reason, until,
              (paid_until IS NOT NULL OR play_limit_us IS NOT NULL) AND NOT coalesce(paid_until > now(), false)
                AND (play_limit_us IS NULL OR play_limit_us <= %s) AS unpaid
            FROM unnest(?::bigint[]) asked LEFT JOIN accounts ON id = asked
              LEFT JOIN bans ON account = asked AND (until IS NULL OR until > now())""".formatted(PLAYED)).param(accounts.toArray(Long[]::new)).query(row -> {
            long account = row.getLong("asked");
            if (row.getBoolean("gone")) {
                objections.put(account, deleted());
            } else if (row.getString("reason") != null) {
                OffsetDateTime until = row.getObject("until", OffsetDateTime.class);
                objections.put(
                        account,
                        RefusedException.refusal(
                                Cause.BANNED,
                                "the account is banned"
                                        + (until == null
                                                ? ""
                                                : " until " + until.toInstant().truncatedTo(ChronoUnit.SECONDS))
                                        + ": " + row.getString("reason")));
            } else if (row.getBoolean("unpaid")) {
                objections.put(
                        account, RefusedException.refusal(Cause.NOT_ENTITLED, "the account's play time has run out"));
            }
        });
        return objections;
    }

    /** Why each of these sessions must end, for those that must: its account, a verdict on it, or its world. */
    public Map<TicketBody, Refusal> sessionObjections(List<TicketBody> sessions) {
        Map<Long, Refusal> ofAccounts =
                objections(sessions.stream().map(TicketBody::getAccount).toList());
        Map<TicketBody, Refusal> objections = new HashMap<>();
        sessions.stream()
                .filter(session -> ofAccounts.containsKey(session.getAccount()))
                .forEach(session -> objections.put(session, ofAccounts.get(session.getAccount())));
        jdbc.sql("""
                SELECT place, v.id IS NOT NULL AS convicted
                FROM unnest(?::bigint[], ?::bigint[]) WITH ORDINALITY asked (world, session, place)
                JOIN worlds w ON w.id = asked.world
                LEFT JOIN verdicts v ON v.world = asked.world AND v.session = asked.session AND v.penalty <> 'record'
                WHERE v.id IS NOT NULL OR w.state IN ('CLOSING', 'CLOSED')""")
                .param(sessions.stream().map(TicketBody::getWorld).toArray(Long[]::new))
                .param(sessions.stream().map(TicketBody::getSession).toArray(Long[]::new))
                .query(row -> {
                    TicketBody session = sessions.get(row.getInt("place") - 1);
                    if (row.getBoolean("convicted")) {
                        objections.put(session, RefusedException.refusal(Cause.CONVICTED, "convicted of cheating"));
                    } else {
                        objections.putIfAbsent(
                                session, RefusedException.refusal(Cause.WORLD_CLOSED, "the world has been closed"));
                    }
                });
        return objections;
    }

    static Refusal deleted() {
        return RefusedException.refusal(Cause.ACCOUNT_DELETED, "the account has been deleted");
    }

    public Optional<Refusal> objection(long account) {
        return Optional.ofNullable(objections(List.of(account)).get(account));
    }

    /** Replaces any ban that it has. Returns false if there is no such account. */
    public boolean ban(long account, String reason, @Nullable Instant until) {
        return jdbc.sql("""
        INSERT INTO bans (account, reason, until) SELECT id, ?, ?::timestamptz FROM accounts WHERE id = ?
        ON CONFLICT (account) DO UPDATE SET reason = excluded.reason, until = excluded.until, created_at = now()""").param(reason).param(utc(until)).param(account).update() == 1;
    }

    /** Holds off other changes of an account's standing until the caller's transaction ends. */
    public void lock(long account) {
        jdbc.sql("SELECT FROM accounts WHERE id = ? FOR UPDATE").param(account).query(row -> {});
        jdbc.sql("SELECT FROM bans WHERE account = ? FOR UPDATE").param(account).query(row -> {});
    }

    public void pardon(long account) {
        jdbc.sql("DELETE FROM bans WHERE account = ?").param(account).update();
    }

    /** With neither, the account plays freely. Returns false if there is no such account. */
    public boolean entitle(long account, @Nullable Instant paidUntil, @Nullable Long minutesLeft) {
        return setPaidUntil(account, paidUntil) && setMinutesLeft(account, minutesLeft);
    }

    public boolean setPaidUntil(long account, @Nullable Instant paidUntil) {
        return jdbc.sql("UPDATE accounts SET paid_until = ?::timestamptz WHERE id = ?")
                        .param(utc(paidUntil))
                        .param(account)
                        .update()
                == 1;
    }

    public boolean setMinutesLeft(long account, @Nullable Long minutesLeft) {
        return jdbc.sql("UPDATE accounts SET play_limit_us = ?::bigint * 60000000 + " + PLAYED + " WHERE id = ?")
                        .param(minutesLeft)
                        .param(account)
                        .update()
                == 1;
    }

    private static @Nullable OffsetDateTime utc(@Nullable Instant instant) {
        return instant == null ? null : instant.atOffset(ZoneOffset.UTC);
    }
}
