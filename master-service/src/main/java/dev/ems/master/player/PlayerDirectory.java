package dev.ems.master.player;

import dev.ems.platform.database.SearchNames;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Accounts and their visits, as operators see them. Every call blocks. */
public final class PlayerDirectory {
    private static final int LISTED = 100;

    /**
     * One account.
     *
     * @param world the one that holds its avatar now
     * @param lastPaidDay the day, in UTC, on which {@code paidUntil} ends
     */
    public record Player(
            long id,
            String name,
            String kind,
            Instant createdAt,
            long playedSeconds,
            @Nullable String world,
            @Nullable String banReason,
            @Nullable Instant bannedUntil,
            @Nullable Instant paidUntil,
            @Nullable LocalDate lastPaidDay,
            @Nullable Long minutesLeft) {}

    /** One stay in a world. {@code ended} says why, and is null while it lasts. */
    public record Session(
            String world,
            Instant startedAt,
            long playedSeconds,
            @Nullable String ended) {}

    /** A world that an account is in, or was last in. */
    record Whereabouts(long id, String name) {}

    private final JdbcClient jdbc;

    public PlayerDirectory(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** The account with that id, those with that name, and then those with it anywhere in their name. Newest first within each. */
    public List<Player> search(String text) {
        String part = SearchNames.of(text.strip());
        Set<Long> ids = new LinkedHashSet<>(exactly(text));
        ids.addAll(newest("strpos(coalesce(search_name, upper(name)), ?) > 0", part));
        List<Long> order = ids.stream().limit(LISTED).toList();
        return read(order).stream()
                .sorted(Comparator.comparingInt(player -> order.indexOf(player.id)))
                .toList();
    }

    private List<Long> exactly(String text) {
        String given = text.strip();
        return Stream.concat(
                        given.matches("\\d{1,18}") ? Stream.of(Long.parseLong(given)) : Stream.empty(),
                        newest("search_name = ?", SearchNames.of(given)).stream())
                .toList();
    }

    private List<Long> newest(String condition, String value) {
        return jdbc.sql("SELECT id FROM accounts WHERE " + condition + " ORDER BY id DESC LIMIT " + LISTED)
                .param(value)
                .query((row, index) -> row.getLong(1))
                .list();
    }

    public Optional<Player> find(long id) {
        return read(List.of(id)).stream().findAny();
    }

    private List<Player> read(List<Long> ids) {
        return jdbc.sql("""
        SELECT a.id, a.name, a.created_at, paid_until, reason AS ban_reason, until AS banned_until,
               ((paid_until - interval '1 microsecond') AT TIME ZONE 'UTC')::date AS last_paid_day,
               CASE WHEN name_key IS NOT NULL THEN 'password' WHEN identity IS NOT NULL THEN 'identity'
                    WHEN device IS NOT NULL THEN 'device' ELSE 'guest' END AS kind,
               played / 1000000 AS played_seconds,
               CASE WHEN play_limit_us IS NOT NULL THEN greatest(0, play_limit_us - played) / 60000000 END AS minutes_left,
               (SELECT min(w.name) FROM seats JOIN worlds w ON w.id = world WHERE account = a.id) AS world
        FROM (SELECT *, (SELECT coalesce(sum(played_us), 0)::bigint FROM visits WHERE account = accounts.id) AS played
              FROM accounts WHERE id = ANY (?)) a
        LEFT JOIN bans ON account = a.id AND (until IS NULL OR until > now())""").param(ids.toArray(Long[]::new)).query(Player.class).list();
    }

    /** The twenty newest. One that has no reason on record, in a world that no longer holds the avatar, says so. */
    public List<Session> sessions(long account) {
        return jdbc.sql("""
        SELECT w.name AS world, started_at, played_us / 1000000 AS played_seconds,
               coalesce(ended, CASE WHEN row_number() OVER (PARTITION BY v.world ORDER BY started_at DESC) > 1
                                      OR NOT EXISTS (SELECT FROM seats s WHERE s.account = v.account AND s.world = v.world)
                                    THEN 'the reason is not on record' END) AS ended
        FROM visits v JOIN worlds w ON w.id = v.world WHERE account = ? ORDER BY started_at DESC LIMIT 20""").param(account).query(Session.class).list();
    }

    /** The worlds that hold its avatars, and that of its last visit. */
    List<Whereabouts> whereabouts(long account) {
        return jdbc.sql("""
        SELECT id, name FROM worlds WHERE id IN (
            SELECT world FROM seats WHERE account = :account
            UNION (SELECT world FROM visits WHERE account = :account ORDER BY started_at DESC LIMIT 1))""").param("account", account).query(Whereabouts.class).list();
    }
}
