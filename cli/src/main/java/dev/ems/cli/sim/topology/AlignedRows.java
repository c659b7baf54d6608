package dev.ems.cli.sim.topology;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Splits text whose columns are set apart by spaces, as a terminal or a data frame prints them. */
final class AlignedRows {
    private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|(?:[<≤] )?\\S+(?: ms(?!\\S))?");
    /** Single spaces belong to the cell, as in "New York". */
    private static final Pattern PHRASE = Pattern.compile("\"([^\"]*)\"|\\S+(?: \\S+)*");

    private record Cell(String text, int start, int end) {}

    private AlignedRows() {}

    /** Each reading that is worth trying. */
    static Stream<List<CsvRow>> readings(String text) {
        List<String> lines =
                text.lines().map(line -> line.replaceAll("[\\p{Zs}]", " ")).toList();
        return Stream.of(PHRASE, WORD).map(cell -> rows(lines, cell));
    }

    /** A row with gaps is laid out by where its cells stand below the cities' names. */
    private static List<CsvRow> rows(List<String> lines, Pattern form) {
        List<List<Cell>> cells = lines.stream()
                .map(line -> form.matcher(line)
                        .results()
                        .limit(CsvRows.MOST_COLUMNS)
                        .map(found -> new Cell(
                                CsvRows.tidy(found.group(1) != null ? found.group(1) : found.group()),
                                found.start(),
                                found.end()))
                        .toList())
                .toList();
        List<Cell> header = List.of();
        List<CsvRow> rows = new ArrayList<>();
        for (int line = 0; line < cells.size(); line++) {
            List<Cell> row = cells.get(line);
            if (row.stream().allMatch(cell -> cell.text.matches("[-=+|]{3,}"))) {
                continue;
            }
            boolean figures = row.stream().anyMatch(cell -> MillisParser.looksNumeric(cell.text));
            header = !figures && row.size() > 1 && MillisParser.isWords(row.get(1).text) ? row : header;
            rows.add(new CsvRow(
                    line + 1,
                    figures ? placed(row, header) : row.stream().map(Cell::text).toList()));
        }
        return rows;
    }

    private static List<String> placed(List<Cell> row, List<Cell> header) {
        boolean hasCorner = !header.isEmpty() && header.get(0).start < row.get(0).end;
        List<Cell> cities = header.subList(hasCorner ? 1 : 0, header.size());
        if (row.size() > cities.size()) {
            return row.stream().map(Cell::text).toList();
        }
        List<String> placed = new ArrayList<>(Collections.nCopies(cities.size() + 1, ""));
        placed.set(0, row.get(0).text);
        for (Cell cell : row.subList(1, row.size())) {
            int[] above = IntStream.range(0, cities.size())
                    .filter(city -> cities.get(city).start < cell.end && cell.start < cities.get(city).end)
                    .toArray();
            if (above.length != 1 || !placed.get(above[0] + 1).isEmpty()) {
                // It is refused by name if this reading is the one that is taken.
                return Stream.concat(
                                Stream.of(row.get(0).text),
                                Stream.generate(() -> "figures below no city").limit(cities.size()))
                        .toList();
            }
            placed.set(above[0] + 1, cell.text);
        }
        return placed;
    }
}
