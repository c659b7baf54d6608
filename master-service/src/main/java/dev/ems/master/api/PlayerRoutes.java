package dev.ems.master.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.master.player.PlayerDirectory;
import dev.ems.master.player.PlayerLag;
import dev.ems.platform.database.AccountRecords;
import dev.ems.platform.database.AccountStanding;
import dev.ems.platform.startup.Require;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PatchMapping;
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
    private static final int LONGEST_SEARCH = 256;

    /** Without {@code until}, it is for good. It replaces a longer ban only with {@code shorten}. */
    record Ban(
            @Nullable String reason,
            @Nullable Instant until,
            @Nullable Boolean shorten) {}

    /** With neither, the account plays freely. With both, either will do. */
    record Entitlement(
            @Nullable Instant paidUntil, @Nullable Long minutesLeft) {}

    /** Not a record, since a field that is left out must differ from one that is null. */
    static final class EntitlementChange {
        private boolean changesDay;
        private boolean changesMinutes;
        private @Nullable LocalDate lastPaidDay;
        private @Nullable Long minutesLeft;

        @JsonProperty
        void setLastPaidDay(@Nullable LocalDate day) {
            Require.within("the year", day == null ? 2000 : day.getYear(), 1970, 9999);
            lastPaidDay = day;
            changesDay = true;
        }

        @JsonProperty
        void setMinutesLeft(@Nullable Long minutes) {
            minutesLeft = minutes;
            changesMinutes = true;
        }
    }

    private final PlayerDirectory players;
    private final PlayerLag lag;
    private final AccountStanding standing;
    private final AccountRecords records;
    private final AuditLog audit;

    PlayerRoutes(
            PlayerDirectory players, PlayerLag lag, AccountStanding standing, AccountRecords records, AuditLog audit) {
        this.players = players;
        this.lag = lag;
        this.standing = standing;
        this.records = records;
        this.audit = audit;
    }

    @Operation(
            summary =
                    "Up to 100 accounts: that with this id, those with this name, and those with the text in their name")
    @GetMapping
    List<PlayerDirectory.Player> players(@RequestParam(defaultValue = "") String q) {
        Require.within("the text's length", q.length(), 0, LONGEST_SEARCH);
        return players.search(q);
    }

    @Operation(summary = "One account")
    @GetMapping("/{id}")
    PlayerDirectory.Player player(@PathVariable long id) {
        return players.find(id).orElseThrow(() -> ProblemResponses.notFound(account(id)));
    }

    @Operation(summary = "An account's last ten minutes of play, its recent sessions, and the cause of any lag")
    @GetMapping("/{id}/lag")
    PlayerLag.Report lag(@PathVariable long id) {
        return lag.report(player(id).id());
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
        audit.act(by, "delete", account(id), "", () -> ProblemResponses.requireFound(records.delete(id), account(id)));
    }

    @Operation(summary = "Ban an account, and remove it from its world")
    @PutMapping("/{id}/ban")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void ban(@AuthenticationPrincipal Operator by, @PathVariable long id, @RequestBody Ban ban) {
        String reason = ProblemResponses.required(ban.reason, "reason").strip();
        Require.within("the reason's length", reason.length(), 1, LONGEST_REASON);
        Require.that(ban.until == null || ban.until.isAfter(Instant.now()), "the ban's end has passed already");
        change(by, "ban", id, reason + (ban.until == null ? "" : ", until " + ban.until), before -> {
            Instant end = before.bannedUntil();
            if (before.banReason() != null
                    && ban.until != null
                    && (end == null || end.isAfter(ban.until))
                    && !Boolean.TRUE.equals(ban.shorten)) {
                throw ProblemResponses.conflict("the account is banned "
                        + (end == null ? "for good" : "until " + end.truncatedTo(ChronoUnit.SECONDS))
                        + " already; ask to shorten the ban if you mean to (--shorten)");
            }
            standing.ban(id, reason, ban.until);
        });
        records.enforce(id);
    }

    @Operation(summary = "Lift a ban")
    @DeleteMapping("/{id}/ban")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void pardon(@AuthenticationPrincipal Operator by, @PathVariable long id) {
        change(by, "pardon", id, "", before -> standing.pardon(id));
    }

    @Operation(summary = "Replace an account's entitlement")
    @PutMapping("/{id}/entitlement")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void entitle(@AuthenticationPrincipal Operator by, @PathVariable long id, @RequestBody Entitlement given) {
        requireMinutes(given.minutesLeft);
        change(
                by,
                "entitle",
                id,
                "paid until " + Objects.toString(given.paidUntil, "-") + ", minutes "
                        + Objects.toString(given.minutesLeft, "-"),
                before -> standing.entitle(id, given.paidUntil, given.minutesLeft));
        records.enforce(id);
    }

    @Operation(
            summary = "Change part of an account's entitlement",
            description =
                    "The body may hold lastPaidDay, a date in UTC, and minutesLeft. One that is left out stays as it is, and null removes it.")
    @PatchMapping("/{id}/entitlement")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void changeEntitlement(
            @AuthenticationPrincipal Operator by, @PathVariable long id, @RequestBody EntitlementChange given) {
        requireMinutes(given.minutesLeft);
        change(by, "entitle", id, "", before -> {
            if (given.changesDay) {
                standing.setPaidUntil(
                        id,
                        given.lastPaidDay == null
                                ? null
                                : given.lastPaidDay.plusDays(1).atStartOfDay().toInstant(ZoneOffset.UTC));
            }
            if (given.changesMinutes) {
                standing.setMinutesLeft(id, given.minutesLeft);
            }
        });
        records.enforce(id);
    }

    private static void requireMinutes(@Nullable Long minutes) {
        Require.within("the minutes", minutes == null ? 0 : minutes, 0, 100_000_000);
    }

    /** The work gets the account as it was, and nobody else changes it meanwhile. */
    private void change(Operator by, String action, long id, String detail, Consumer<PlayerDirectory.Player> work) {
        audit.change(by, action, account(id), detail, () -> {
            standing.lock(id);
            PlayerDirectory.Player before = player(id);
            work.accept(before);
            return AuditLog.Change.between(standingOf(before), standingOf(player(id)));
        });
    }

    private static Map<String, String> standingOf(PlayerDirectory.Player player) {
        Map<String, String> values = new LinkedHashMap<>();
        if (player.banReason() != null) {
            values.put(
                    "ban",
                    player.bannedUntil() == null
                            ? "for good"
                            : "until " + player.bannedUntil().truncatedTo(ChronoUnit.SECONDS));
            values.put("reason", player.banReason());
        }
        Optional.ofNullable(player.lastPaidDay()).ifPresent(day -> values.put("last paid day", day.toString()));
        Optional.ofNullable(player.minutesLeft()).ifPresent(minutes -> values.put("minutes left", minutes.toString()));
        return values;
    }

    /** The log names an account by its id alone, so that deleting the account leaves no name behind. */
    private static String account(long id) {
        return "account " + id;
    }
}
