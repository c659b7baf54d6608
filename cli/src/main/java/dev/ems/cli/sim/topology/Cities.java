package dev.ems.cli.sim.topology;

import dev.ems.platform.startup.Require;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tells a grid's cities from its notes and summaries, and gives each city its column and its row. */
final class Cities {
    private static final int MOST = 256;

    /** A triangle may leave out its empty row. */
    record City(String name, int column, @Nullable Row row) {
        String cell(City to) {
            return row == null ? "" : row.cell(to.column);
        }
    }

    private Cities() {}

    /** In the order of the columns. */
    static List<City> of(Grid grid) {
        Map<String, List<Row>> rowsByKey =
                grid.rows().stream().collect(Collectors.groupingBy(row -> Names.key(grid.label(row))));
        Set<String> headings = grid.header().cells().stream()
                .filter(name -> !name.isEmpty() && !Names.isSummary(name))
                .map(Names::key)
                .collect(Collectors.toSet());
        List<Row> body = grid.rows().stream()
                .filter(row -> headings.contains(Names.key(grid.label(row))))
                .toList();
        Map<String, City> cities = new LinkedHashMap<>();
        for (int column = 0; column < grid.header().cells().size(); column++) {
            String name = grid.header().cell(column);
            List<Row> own = rowsByKey.getOrDefault(Names.key(name), List.of());
            if (column == grid.labels()
                    || name.isEmpty()
                    || Names.isSummary(name)
                    || ((own.isEmpty() || Names.isRemarks(name)) && holdsRemarks(name, column, body))) {
                continue;
            }
            String where = "line " + grid.header().line() + ", column " + name;
            Require.that(!cities.containsKey(Names.key(name)), where + ": the city has a column already");
            Require.that(cities.size() < MOST, where + ": the table has over " + MOST + " cities");
            if (own.size() > 1) {
                throw new IllegalArgumentException(grid.where(own.get(1)) + ": the city has a row already, on line "
                        + own.get(0).line());
            }
            cities.put(Names.key(name), new City(name, column, own.isEmpty() ? null : own.get(0)));
        }
        Require.that(!cities.isEmpty(), "line " + grid.header().line() + " names no city");
        refuseStrayRows(grid, cities);
        return List.copyOf(cities.values());
    }

    /** A column that is merely empty may be a city whose row was lost. */
    private static boolean holdsRemarks(String name, int column, List<Row> body) {
        List<String> cells = body.stream().map(row -> row.cell(column)).toList();
        return cells.stream().noneMatch(Millis::looksNumeric)
                && (Names.isRemarks(name) || cells.stream().anyMatch(Millis::isWords));
    }

    /** A row of figures may be a city whose column was lost. One figure below a whole table is a note: "Year,2024". */
    private static void refuseStrayRows(Grid grid, Map<String, City> cities) {
        long lastLine = cities.values().stream()
                .mapToLong(city -> city.row == null ? Long.MAX_VALUE : city.row.line())
                .max()
                .orElseThrow();
        for (Row row : grid.rows()) {
            if (cities.containsKey(Names.key(grid.label(row))) || Names.isSummary(grid.label(row))) {
                continue;
            }
            long figures = cities.values().stream()
                    .filter(city -> Millis.looksNumeric(row.cell(city.column)))
                    .count();
            Require.that(
                    figures == 0 || (figures == 1 && cities.size() > 1 && row.line() > lastLine),
                    grid.where(row) + ": no column has that name; add one, or remove the row if it is no city");
        }
    }
}
