package dev.ems.cli.sim.topology;

import dev.ems.platform.startup.Require;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads what a table says of its figures. One that is not in milliseconds is refused, since its figures would pass for them. */
final class UnitCheck {
    /** "us" in small letters only, as "US" is a country. */
    private static final String OTHER = "(?:s|us|ns|[µμ]s|(?i:secs?|(?:micro|nano)?seconds))";

    private static final Pattern DECLARED =
            Pattern.compile("^" + OTHER + "$|(?:^| )[(\\[]" + OTHER + "[)\\]]|\\bin " + OTHER + "\\)?$");

    private static final Pattern ONE_WAY = Pattern.compile(
            "(?i)^\\W*((one|1)[-_ ]?way(?![a-z])|(delays?|latency|latencies)\\W+(one|1)[-_ ]?way(?![a-z]))");
    private static final Pattern ROUND_TRIP = Pattern.compile(
            "(?i)(?<![a-z])(rtts?|round[-_ ]?trips?|ping|two[- ]?way|half|halve|twice|double)(?![a-z])");

    private UnitCheck() {}

    /** Whether the titles or the corner cell call the figures one-way delays, and do not speak of round trips too. */
    static boolean isOneWay(CsvTable table) {
        List<String> cells = Stream.concat(
                        table.titles().stream().flatMap(title -> title.cells().stream()),
                        Stream.of(table.label(table.header())))
                .toList();
        return cells.stream().anyMatch(cell -> ONE_WAY.matcher(cell).find())
                && cells.stream().noneMatch(cell -> ROUND_TRIP.matcher(cell).find());
    }

    /** Looks in the titles, the corner cell, and a row of units below the header. */
    static void check(CsvTable table) {
        for (CsvRow title : table.titles()) {
            List<String> cells =
                    title.cells().stream().filter(cell -> !cell.isEmpty()).toList();
            if (cells.size() == 1) {
                check(title, cells.get(0));
            }
        }
        check(table.header(), table.label(table.header()));
        CsvRow first = table.rows().get(0);
        if (first.cells().stream().noneMatch(MillisParser::looksNumeric)) {
            first.cells().forEach(cell -> check(first, cell));
        }
    }

    private static void check(CsvRow row, String cell) {
        Require.that(
                !DECLARED.matcher(cell).find(),
                "line " + row.line() + ": " + MillisParser.shown(cell)
                        + " names another unit; give the round trips in ms");
    }
}
