package dev.ems.cli.sim.topology;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The table within a file: the row that names the cities, and the rows above and below it.
 *
 * @param labels the column in which each row names its city
 */
record CsvTable(char separator, List<CsvRow> titles, CsvRow header, int labels, List<CsvRow> rows) {
    /** Titles and notes above the table, not counting empty lines. */
    static final int MOST_LINES_ABOVE = 50;

    private record Candidate(CsvTable table, int matches) {}

    /** Takes a list of pairs, or else the separator, header and column under which most rows bear a name from the header. */
    static CsvTable find(String text) {
        Map<Character, List<CsvRow>> separated = new LinkedHashMap<>();
        CsvRows.separators(text).forEach(separator -> separated.put(separator, CsvRows.rows(text, separator)));
        return separated.values().stream()
                .flatMap(rows -> PairList.asGrid(rows).stream())
                .findFirst()
                .or(() ->
                        best(separated.entrySet().stream().flatMap(rows -> candidates(rows.getValue(), rows.getKey()))))
                .or(() -> AlignedRows.readings(text)
                        .flatMap(rows -> PairList.asGrid(rows).stream())
                        .findFirst())
                .or(() -> best(AlignedRows.readings(text).flatMap(rows -> candidates(rows, ' '))))
                .orElseThrow(
                        () -> new IllegalArgumentException(
                                "it has no row of city names with a row for one of those cities below it, and no header from,to,rtt_ms; each row needs its city's name"));
    }

    private static Optional<CsvTable> best(Stream<Candidate> candidates) {
        return candidates
                .reduce((best, next) -> next.matches > best.matches ? next : best)
                .map(best -> best.table.withCorner());
    }

    String label(CsvRow row) {
        return row.cell(labels);
    }

    /** The place of a row, as a message gives it. */
    String where(CsvRow row) {
        return "line " + row.line() + ", row " + (label(row).isEmpty() ? "without a name" : label(row));
    }

    String where(CsvRow row, int column) {
        String name = header.cell(column);
        return where(row) + ", column " + (name.isEmpty() ? String.valueOf(column + 1) : name);
    }

    private static Stream<Candidate> candidates(List<CsvRow> rows, char separator) {
        List<CsvRow> keys = rows.stream()
                .map(row -> new CsvRow(
                        row.line(), row.cells().stream().map(MatrixLabels::key).toList()))
                .toList();
        return IntStream.range(0, Math.min(rows.size(), MOST_LINES_ABOVE + 1))
                .boxed()
                .flatMap(top -> {
                    List<CsvRow> above = rows.subList(0, top);
                    List<CsvRow> below = rows.subList(top + 1, rows.size());
                    return matchesByColumn(keys.get(top), keys.subList(top + 1, keys.size())).entrySet().stream()
                            .map(column -> new Candidate(
                                    new CsvTable(separator, above, rows.get(top), column.getKey(), below),
                                    column.getValue()));
                });
    }

    private static SortedMap<Integer, Integer> matchesByColumn(CsvRow header, List<CsvRow> below) {
        Set<String> names = header.cells().stream().filter(CsvTable::mayBeName).collect(Collectors.toSet());
        SortedMap<Integer, Integer> matches = new TreeMap<>();
        for (CsvRow row : below) {
            for (int column = 0; column < row.cells().size(); column++) {
                if (names.contains(row.cell(column)) && !row.cell(column).equals(header.cell(column))) {
                    matches.merge(column, 1, Integer::sum);
                }
            }
        }
        return matches;
    }

    /** Not {@link MillisParser#isWords}: "X" and "NA" are empty among figures, but may name a place. */
    private static boolean mayBeName(String cell) {
        return cell.codePoints().anyMatch(Character::isLetterOrDigit) && !MillisParser.looksNumeric(cell);
    }

    /** R writes no corner cell, and pasting can lose it. The first city then stands above the rows' names. */
    private CsvTable withCorner() {
        String corner = label(header);
        String key = MatrixLabels.key(corner);
        if (labels > 0
                || corner.isEmpty()
                || MillisParser.isUnit(corner)
                || rows.stream().noneMatch(row -> MatrixLabels.key(label(row)).equals(key))) {
            return this;
        }
        List<String> shifted =
                Stream.concat(Stream.of(""), header.cells().stream()).toList();
        return new CsvTable(separator, titles, new CsvRow(header.line(), shifted), labels, rows);
    }
}
