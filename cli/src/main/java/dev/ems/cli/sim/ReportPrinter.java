package dev.ems.cli.sim;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A run's report, in lines for the terminal. */
final class ReportPrinter {
    private static final String CITY = "%-20s %7s  %-20s %10s %8s %9s %9s %10s %10s";

    private ReportPrinter() {}

    static List<String> lines(Map<String, Object> report) {
        List<String> lines = new ArrayList<>();
        Map<?, ?> delay = (Map<?, ?>) requireNonNull(report.get("delay_ms"));
        lines.add(String.format(
                "%s players, %s rounds, ending at %s ms each; %s sessions lost",
                report.get("players"), report.get("rounds"), report.get("round_ms"), report.get("sessions_lost")));
        lines.add(String.format(
                "Direct share %s; delay mean %s, p50 %s, p99 %s ms",
                report.get("direct_share"), delay.get("mean"), delay.get("p50"), delay.get("p99")));
        lines.add("Referee egress " + report.get("referee_egress_bytes_per_player_s")
                + " bytes a second for each player");
        lines.add("Each player sends " + report.get("player_upload_bytes_s") + " and receives "
                + report.get("player_download_bytes_s") + " bytes a second");
        if (report.containsKey("shots")) {
            lines.add(String.format(
                    Locale.ROOT,
                    "Of %s shots, %.1f %% of those at the drawn target hit, and %.1f %% of those beside it",
                    report.get("shots"),
                    percent(report, "hit_share"),
                    percent(report, "false_hit_share")));
        }
        if (report.containsKey("own_response_ms")) {
            lines.add(String.format(
                    Locale.ROOT,
                    "The ball moves %s ms after a player's own kick and %s ms after another's, and freezes in %.1f %% of frames",
                    report.get("own_response_ms"),
                    report.get("peer_response_ms"),
                    percent(report, "frozen_share")));
        }
        for (String key : List.of("cheaters", "convicted", "suspicions")) {
            if (report.get(key) instanceof List<?> names && !names.isEmpty()) {
                lines.add(key.substring(0, 1).toUpperCase(Locale.ROOT) + key.substring(1) + ": " + names);
            }
        }
        if (report.get("cities") instanceof List<?> cities) {
            lines.add(String.format(
                    CITY,
                    "City",
                    "Players",
                    "Mirror",
                    "RTT, ms",
                    "Direct",
                    "p50, ms",
                    "p99, ms",
                    "Down, B/s",
                    "Up, B/s"));
            cities.forEach(city -> lines.add(city((Map<?, ?>) city)));
        }
        return lines;
    }

    private static double percent(Map<String, Object> report, String key) {
        return 100 * ((Number) requireNonNull(report.get(key))).doubleValue();
    }

    private static String city(Map<?, ?> city) {
        Map<?, ?> delay = (Map<?, ?>) requireNonNull(city.get("delay_ms"));
        return String.format(
                CITY,
                city.get("city"),
                city.get("players"),
                city.get("mirror"),
                city.get("referee_round_trip_ms"),
                city.get("direct_share"),
                delay.get("p50"),
                delay.get("p99"),
                city.get("referee_egress_bytes_per_player_s"),
                city.get("upload_bytes_per_player_s"));
    }
}
