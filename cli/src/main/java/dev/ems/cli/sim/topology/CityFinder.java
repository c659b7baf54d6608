package dev.ems.cli.sim.topology;

import dev.ems.platform.startup.Require;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tells a grid's cities from its notes and summaries, and gives each city its column and its row. */
final class CityFinder {
    private static final int MOST = 256;

    /** A triangle may leave out its empty row. */
    record City(String name, int column, @Nullable CsvRow row) {
        String cell(City to) {
            return row == null ? "" : row.cell(to.column);
        }
    }

    private CityFinder() {}

    /** In the order of the columns. */
    static List<City> of(CsvTable table) {
        Map<String, List<CsvRow>> rowsByKey =
                table.rows().stream().collect(Collectors.groupingBy(row -> MatrixLabels.key(table.label(row))));
        Set<String> headings = table.header().cells().stream()
                .filter(name -> !name.isEmpty() && !MatrixLabels.isSummary(name))
                .map(MatrixLabels::key)
                .collect(Collectors.toSet());
        List<CsvRow> body = table.rows().stream()
                .filter(row -> headings.contains(MatrixLabels.key(table.label(row))))
                .toList();
        Map<String, City> cities = new LinkedHashMap<>();
        for (int column = 0; column < table.header().cells().size(); column++) {
            String name = table.header().cell(column);
            List<CsvRow> own = rowsByKey.getOrDefault(MatrixLabels.key(name), List.of());
            if (column == table.labels()
                    || name.isEmpty()
                    || MatrixLabels.isSummary(name)
                    || ((own.isEmpty() || MatrixLabels.isRemarks(name)) && holdsRemarks(name, column, body))) {
                continue;
            }
            String where = "line " + table.header().line() + ", column " + name;
            Require.that(!cities.containsKey(MatrixLabels.key(name)), where + ": the city has a column already");
            Require.that(cities.size() < MOST, where + ": the table has over " + MOST + " cities");
            if (own.size() > 1) {
                throw new IllegalArgumentException(table.where(own.get(1)) + ": the city has a row already, on line "
                        + own.get(0).line());
            }
            cities.put(MatrixLabels.key(name), new City(name, column, own.isEmpty() ? null : own.get(0)));
        }
        Require.that(!cities.isEmpty(), "line " + table.header().line() + " names no city");
        refuseStrayRows(table, cities);
        return List.copyOf(cities.values());
    }

    /** A column that is merely empty may be a city whose row was lost. */
    private static boolean holdsRemarks(String name, int column, List<CsvRow> body) {
        List<String> cells = body.stream().map(row -> row.cell(column)).toList();
        return cells.stream().noneMatch(MillisParser::looksNumeric)
                && (MatrixLabels.isRemarks(name) || cells.stream().anyMatch(MillisParser::isWords));
    }

    /** A row of figures may be a city whose column was lost. One figure below a whole table is a note: "Year,2024". */
    private static void refuseStrayRows(CsvTable table, Map<String, City> cities) {
        long lastLine = cities.values().stream()
                .mapToLong(city -> city.row == null ? Long.MAX_VALUE : city.row.line())
                .max()
                .orElseThrow();
        for (CsvRow row : table.rows()) {
            if (cities.containsKey(MatrixLabels.key(table.label(row))) || MatrixLabels.isSummary(table.label(row))) {
                continue;
            }
            long figures = cities.values().stream()
                    .filter(city -> MillisParser.looksNumeric(row.cell(city.column)))
                    .count();
            Require.that(
                    figures == 0 || (figures == 1 && cities.size() > 1 && row.line() > lastLine),
                    table.where(row) + ": no column has that name; add one, or remove the row if it is no city");
        }
    }
}
