package dev.ems.cli.sim.topology;

import java.util.List;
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
record Grid(char separator, List<Row> titles, Row header, int labels, List<Row> rows) {
    /** Titles and notes above the table, not counting empty lines. */
    private static final int MOST_LINES_ABOVE = 50;

    private record Candidate(Grid grid, int matches) {}

    /** Takes the separator, header and column under which most rows bear a name from the header. */
    static Grid find(String text) {
        return Csv.separators(text).stream()
                .flatMap(separator -> candidates(Csv.rows(text, separator), separator))
                .reduce((best, next) -> next.matches > best.matches ? next : best)
                .orElseThrow(
                        () -> new IllegalArgumentException(
                                "it has no row of city names with a row for one of those cities below it; each row needs its city's name"))
                .grid
                .withCorner();
    }

    String label(Row row) {
        return row.cell(labels);
    }

    /** The place of a row, as a message gives it. */
    String where(Row row) {
        return "line " + row.line() + ", row " + (label(row).isEmpty() ? "without a name" : label(row));
    }

    String where(Row row, int column) {
        String name = header.cell(column);
        return where(row) + ", column " + (name.isEmpty() ? String.valueOf(column + 1) : name);
    }

    private static Stream<Candidate> candidates(List<Row> rows, char separator) {
        List<Row> keys = rows.stream()
                .map(row ->
                        new Row(row.line(), row.cells().stream().map(Names::key).toList()))
                .toList();
        return IntStream.range(0, Math.min(rows.size(), MOST_LINES_ABOVE + 1))
                .boxed()
                .flatMap(top -> {
                    List<Row> above = rows.subList(0, top);
                    List<Row> below = rows.subList(top + 1, rows.size());
                    return matchesByColumn(keys.get(top), keys.subList(top + 1, keys.size())).entrySet().stream()
                            .map(column -> new Candidate(
                                    new Grid(separator, above, rows.get(top), column.getKey(), below),
                                    column.getValue()));
                });
    }

    private static SortedMap<Integer, Integer> matchesByColumn(Row header, List<Row> below) {
        Set<String> names = header.cells().stream().filter(Grid::mayBeName).collect(Collectors.toSet());
        SortedMap<Integer, Integer> matches = new TreeMap<>();
        for (Row row : below) {
            for (int column = 0; column < row.cells().size(); column++) {
                if (names.contains(row.cell(column)) && !row.cell(column).equals(header.cell(column))) {
                    matches.merge(column, 1, Integer::sum);
                }
            }
        }
        return matches;
    }

    /** Not {@link Millis#isWords}: "X" and "NA" are empty among figures, but may name a place. */
    private static boolean mayBeName(String cell) {
        return cell.codePoints().anyMatch(Character::isLetterOrDigit) && !Millis.looksNumeric(cell);
    }

    /** R writes no corner cell, and pasting can lose it. The first city then stands above the rows' names. */
    private Grid withCorner() {
        String corner = label(header);
        String key = Names.key(corner);
        if (labels > 0
                || corner.isEmpty()
                || Millis.isUnit(corner)
                || rows.stream().noneMatch(row -> Names.key(label(row)).equals(key))) {
            return this;
        }
        List<String> shifted =
                Stream.concat(Stream.of(""), header.cells().stream()).toList();
        return new Grid(separator, titles, new Row(header.line(), shifted), labels, rows);
    }
}
