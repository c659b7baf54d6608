package dev.ems.master.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.startup.Require;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.text.Normalizer;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT + "/players")
@Tag(name = "Players")
final class PlayerRoutes {
    private static final int LONGEST_REASON = 500;

    /** {@code world} is the one that holds its avatar now. */
    record Player(
            long id,
            String name,
            String kind,
            Instant createdAt,
            long playedSeconds,
            @Nullable String world,
            @Nullable String banReason,
            @Nullable Instant bannedUntil,
            @Nullable Instant paidUntil,
            @Nullable Long minutesLeft) {}

    /** Without {@code until}, it is for good. */
    record Ban(@Nullable String reason, @Nullable Instant until) {}

    /** With neither, the account plays freely. With both, either will do. */
    record Entitlement(
            @Nullable Instant paidUntil, @Nullable Long minutesLeft) {}

    private final JdbcClient jdbc;
    private final AccountStanding standing;
    private final AccountRecords records;
    private final AuditLog audit;

    PlayerRoutes(JdbcClient jdbc, AccountStanding standing, AccountRecords records, AuditLog audit) {
        this.jdbc = jdbc;
        this.standing = standing;
        this.records = records;
        this.audit = audit;
    }

    @Operation(summary = "The 100 newest accounts whose name starts with the text, or whose id it is")
    @GetMapping
    List<Player> players(@RequestParam(defaultValue = "") String q) {
        String text = Normalizer.normalize(q.strip(), Normalizer.Form.NFC);
        return find(
                "lower(name) LIKE lower(?) OR id = ?",
                text.replaceAll("[\\\\%_]", "\\\\$0") + "%",
                text.matches("\\d{1,18}") ? Long.parseLong(text) : 0);
    }

    @Operation(summary = "One account")
    @GetMapping("/{id}")
    Player player(@PathVariable long id) {
        return find("id = ?", id).stream().findAny().orElseThrow(() -> ProblemResponses.notFound(account(id)));
    }

    @Operation(summary = "All that is stored on an account (admin)")
    @GetMapping("/{id}/export")
    void export(@AuthenticationPrincipal Operator by, @PathVariable long id, HttpServletResponse response)
            throws IOException {
        String json = records.export(id).orElseThrow(() -> ProblemResponses.notFound(account(id)));
        audit.note(by, "export", account(id), "");
        Downloads.open(response, "account-" + id + ".json", MediaType.APPLICATION_JSON_VALUE)
                .write(json.getBytes(UTF_8));
    }

    @Operation(summary = "Delete an account with all that is stored on it")
    @DeleteMapping("/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void deletePlayer(@AuthenticationPrincipal Operator by, @PathVariable long id) {
        change(by, "delete", id, "", () -> records.delete(id));
    }

    @Operation(summary = "Ban an account, and remove it from its world")
    @PutMapping("/{id}/ban")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void ban(@AuthenticationPrincipal Operator by, @PathVariable long id, @RequestBody Ban ban) {
        String reason = ProblemResponses.required(ban.reason, "reason").strip();
        Require.within("the reason's length", reason.length(), 1, LONGEST_REASON);
        Require.that(ban.until == null || ban.until.isAfter(Instant.now()), "the ban's end has passed already");
        change(
                by,
                "ban",
                id,
                reason + (ban.until == null ? "" : ", until " + ban.until),
                () -> standing.ban(id, reason, ban.until));
        records.enforce(id);
    }

    @Operation(summary = "Lift a ban")
    @DeleteMapping("/{id}/ban")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void pardon(@AuthenticationPrincipal Operator by, @PathVariable long id) {
        audit.act(by, "pardon", account(id), "", () -> standing.pardon(player(id).id));
    }

    @Operation(summary = "Set how long an account may play")
    @PutMapping("/{id}/entitlement")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void entitle(@AuthenticationPrincipal Operator by, @PathVariable long id, @RequestBody Entitlement given) {
        Require.within("the minutes", given.minutesLeft == null ? 0 : given.minutesLeft, 0, 100_000_000);
        change(
                by,
                "entitle",
                id,
                "paid until " + Objects.toString(given.paidUntil, "-") + ", minutes "
                        + Objects.toString(given.minutesLeft, "-"),
                () -> standing.entitle(id, given.paidUntil, given.minutesLeft));
        records.enforce(id);
    }

    private void change(Operator by, String action, long id, String detail, BooleanSupplier found) {
        audit.act(
                by,
                action,
                account(id),
                detail,
                () -> ProblemResponses.requireFound(found.getAsBoolean(), account(id)));
    }

    /** The log names an account by its id alone, so that deleting the account leaves no name behind. */
    private static String account(long id) {
        return "account " + id;
    }

    private List<Player> find(String condition, Object... values) {
        return jdbc.sql("""
    SELECT a.id, a.name, a.created_at, paid_until, reason AS ban_reason, until AS banned_until,
           CASE WHEN name_key IS NOT NULL THEN 'password' WHEN identity IS NOT NULL THEN 'identity'
                WHEN device IS NOT NULL THEN 'device' ELSE 'guest' END AS kind,
           played / 1000000 AS played_seconds,
           CASE WHEN play_limit_us IS NOT NULL THEN greatest(0, play_limit_us - played) / 60000000 END AS minutes_left,
           (SELECT min(w.name) FROM seats JOIN worlds w ON w.id = world WHERE account = a.id) AS world
    FROM (SELECT *, (SELECT coalesce(sum(played_us), 0)::bigint FROM visits WHERE account = accounts.id) AS played
          FROM accounts WHERE %s ORDER BY id DESC LIMIT 100) a
    LEFT JOIN bans ON account = a.id AND (until IS NULL OR until > now()) ORDER BY a.id DESC""".formatted(condition))
                .params(values)
                .query(Player.class)
                .list();
    }
}
