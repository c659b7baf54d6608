package dev.ems.master.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ems.master.operator.AuditLog;
import dev.ems.master.operator.Operator;
import dev.ems.platform.startup.Require;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.tags.Tag;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.springframework.format.annotation.DateTimeFormat;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping(ApiConfiguration.ROOT)
@Tag(name = "Players")
final class UsageRoutes {
    private static final int PAGE = 10_000;
    /** What a spreadsheet would run, also in a cell that it has cut out at another separator. */
    private static final Pattern FORMULA = Pattern.compile("(^|[,;\t])(?=[\\s\"]*[-=+@＝＋－＠])");

    private record Row(long account, String name, long visits, long playedUs) {}

    private final JdbcClient jdbc;
    private final AuditLog audit;

    UsageRoutes(JdbcClient jdbc, AuditLog audit) {
        this.jdbc = jdbc;
        this.audit = audit;
    }

    @Operation(
            summary = "Each account's play time as CSV (admin)",
            description = "Of the visits that began on these days, in UTC.")
    @GetMapping("/usage")
    void usage(
            @AuthenticationPrincipal Operator by,
            @RequestParam(defaultValue = "2000-01-01") @DateTimeFormat(iso = DateTimeFormat.ISO.DATE) LocalDate from,
            @RequestParam(defaultValue = "9999-01-01") @DateTimeFormat(iso = DateTimeFormat.ISO.DATE) LocalDate to,
            HttpServletResponse response)
            throws IOException {
        Require.that(!to.isBefore(from), "'to' is before 'from'");
        audit.note(by, "export usage", from + " to " + to, "");
        Writer out = new OutputStreamWriter(Downloads.open(response, "usage.csv", "text/csv;charset=UTF-8"), UTF_8);
        // Without the byte-order mark, Excel takes the names for Windows-1252.
        out.write('\uFEFF');
        CSVPrinter csv = CSVFormat.DEFAULT.print(out);
        csv.printRecord("account", "name", "visits", "seconds");
        for (List<Row> rows = after(0, from, to);
                !rows.isEmpty();
                rows = after(rows.get(rows.size() - 1).account, from, to)) {
            for (Row row : rows) {
                csv.printRecord(
                        row.account, FORMULA.matcher(row.name).replaceAll("$1'"), row.visits, row.playedUs / 1_000_000);
            }
        }
        csv.flush();
    }

    private List<Row> after(long account, LocalDate from, LocalDate to) {
        return jdbc.sql("""
    SELECT account, name, count(*) AS visits, sum(played_us)::bigint AS played_us
    FROM visits JOIN accounts ON accounts.id = account WHERE account > ? AND started_at >= ? AND started_at < ?
    GROUP BY account, name ORDER BY account LIMIT ?""")
                .params(
                        account,
                        from.atStartOfDay().atOffset(ZoneOffset.UTC),
                        to.plusDays(1).atStartOfDay().atOffset(ZoneOffset.UTC),
                        PAGE)
                .query(Row.class)
                .list();
    }
}
