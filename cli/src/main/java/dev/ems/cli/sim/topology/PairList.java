package dev.ems.cli.sim.topology;

import dev.ems.platform.startup.Require;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A table with a row for each pair of cities, such as {@code from,to,rtt_ms}. It is turned into a grid. */
final class PairList {
    private static final Pattern FROM =
            Pattern.compile("(from|source|src|origin)(city|site|region)?|(city|site|region)(1|a)");
    private static final Pattern TO =
            Pattern.compile("(to|target|dest|dst|destination)(city|site|region)?|(city|site|region)(2|b)");
    private static final Pattern FIGURE =
            Pattern.compile(".*(rtt|round-?trip|latency|delay|ping|one-?way).*|\\(?ms\\)?");
    private static final int MOST_CITIES = 256;

    /** Where the three stand, and how many rows come before the first pair. */
    private record Columns(int from, int to, int figure, int rowsAbove, String unit) {}

    private PairList() {}

    /** Empty if the rows are no such list. */
    static Optional<CsvTable> asGrid(List<CsvRow> rows) {
        return headed(rows).or(() -> bare(rows)).map(columns -> grid(rows, columns));
    }

    private static Optional<Columns> headed(List<CsvRow> rows) {
        for (int top = 0; top < Math.min(rows.size() - 1, CsvTable.MOST_LINES_ABOVE + 1); top++) {
            CsvRow header = rows.get(top);
            List<Integer> from = columnsLike(FROM, header);
            List<Integer> to = columnsLike(TO, header);
            List<Integer> figures = columnsLike(FIGURE, header);
            if (from.size() == 1 && to.size() == 1 && !figures.isEmpty()) {
                Require.that(figures.size() == 1, "line " + header.line() + " has several columns of delays; keep one");
                return Optional.of(
                        new Columns(from.get(0), to.get(0), figures.get(0), top + 1, header.cell(figures.get(0))));
            }
        }
        return Optional.empty();
    }

    private static List<Integer> columnsLike(Pattern name, CsvRow header) {
        return IntStream.range(0, header.cells().size())
                .filter(column ->
                        name.matcher(MatrixLabels.key(header.cell(column))).matches())
                .boxed()
                .toList();
    }

    /** Without a header, every row must be two names and a figure. */
    private static Optional<Columns> bare(List<CsvRow> rows) {
        boolean fits = !rows.isEmpty()
                && rows.stream()
                        .allMatch(row -> row.cells().size() == 3
                                && MillisParser.isWords(row.cell(0))
                                && MillisParser.isWords(row.cell(1))
                                && !MillisParser.isWords(row.cell(2)));
        return fits ? Optional.of(new Columns(0, 1, 2, 0, "ms")) : Optional.empty();
    }

    private static CsvTable grid(List<CsvRow> rows, Columns columns) {
        List<CsvRow> pairs = rows.stream()
                .skip(columns.rowsAbove)
                .filter(row -> isPair(row, columns))
                .toList();
        Require.that(!pairs.isEmpty(), "it has a header for pairs of cities, and no pair below it");
        int width = rows.get(Math.max(0, columns.rowsAbove - 1)).cells().size();
        Map<String, String> cities = new LinkedHashMap<>();
        Map<String, Long> firstLines = new HashMap<>();
        Map<List<String>, CsvRow> byPair = new HashMap<>();
        MillisParser millis = new MillisParser(pairs.stream().map(row -> row.cell(columns.figure)));
        for (CsvRow row : pairs) {
            String where = "line " + row.line() + ": ";
            Require.that(
                    row.cells().stream().skip(width).allMatch(String::isEmpty),
                    where + "the row is longer than the header; quote decimal commas, and names that hold a comma");
            List<String> names = List.of(row.cell(columns.from), row.cell(columns.to));
            Require.that(
                    row.cells().stream().noneMatch(cell -> !names.contains(cell) && cell.matches("s|[uµn]s")),
                    where + "it names another unit; give the round trips in ms");
            Require.that(!names.contains(""), where + "a city is missing");
            try {
                millis.micros(row.cell(columns.figure));
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(where + e.getMessage(), e);
            }
            names.forEach(name -> {
                cities.putIfAbsent(MatrixLabels.key(name), name);
                firstLines.putIfAbsent(MatrixLabels.key(name), row.line());
            });
            Require.that(cities.size() <= MOST_CITIES, where + "the table has over " + MOST_CITIES + " cities");
            CsvRow earlier =
                    byPair.putIfAbsent(names.stream().map(MatrixLabels::key).toList(), row);
            if (earlier != null && !earlier.cell(columns.figure).equals(row.cell(columns.figure))) {
                throw new IllegalArgumentException(
                        where + "the pair has another figure on line " + earlier.line() + "; keep one");
            }
        }
        List<CsvRow> body = cities.entrySet().stream()
                .map(from -> new CsvRow(
                        firstLines.getOrDefault(from.getKey(), 0L),
                        Stream.concat(
                                        Stream.of(from.getValue()),
                                        cities.keySet().stream()
                                                .map(to -> Optional.ofNullable(byPair.get(List.of(from.getKey(), to)))
                                                        .map(row -> row.cell(columns.figure))
                                                        .orElse("")))
                                .toList()))
                .toList();
        // "rtt_s" and "rttUs" name another unit, as "rtt (s)" would.
        String corner = columns.unit.replaceFirst(
                "(?i)(?<=rtt|delay|latency|trip|way)[_ ]?(s|secs?|seconds|[uµn]s|micros|nanos)$", " (s)");
        CsvRow header = new CsvRow(
                rows.get(Math.max(0, columns.rowsAbove - 1)).line(),
                Stream.concat(Stream.of(corner), cities.values().stream()).toList());
        return new CsvTable('\t', rows.subList(0, Math.max(0, columns.rowsAbove - 1)), header, 0, body);
    }

    /** Not a note, a summary, a row of units or the header again. */
    private static boolean isPair(CsvRow row, Columns columns) {
        boolean named =
                !row.cell(columns.from).isEmpty() && !row.cell(columns.to).isEmpty();
        return (named
                        ? !FIGURE.matcher(MatrixLabels.key(row.cell(columns.figure)))
                                .matches()
                        : MillisParser.looksNumeric(row.cell(columns.figure)))
                && row.cells().stream().noneMatch(MatrixLabels::isSummary);
    }
}
