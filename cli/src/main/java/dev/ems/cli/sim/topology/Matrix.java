package dev.ems.cli.sim.topology;

import dev.ems.platform.startup.Require;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Matches a grid's rows to its columns, and fills the empty cells from the reverse direction. */
final class Matrix {
    private static final int MAX_CITIES = 256;
    private static final long EMPTY = -1;

    private final Grid grid;
    private final List<String> cities = new ArrayList<>();
    private final Map<String, Integer> byKey = new HashMap<>();
    private final Map<Integer, Integer> byColumn = new HashMap<>();
    private final Map<Integer, Long> lineOf = new HashMap<>();
    private final Set<Integer> wordColumns = new HashSet<>();
    private final long[][] givenUs;

    Matrix(Grid grid) {
        this.grid = grid;
        Set<String> rowNames = grid.rows().stream()
                .map(row -> Grid.key(row.cell(grid.labels())))
                .collect(Collectors.toSet());
        for (int column = 0; column < grid.header().cells().size(); column++) {
            String city = grid.header().cell(column);
            if (column == grid.labels()
                    || (!city.isEmpty() && !rowNames.contains(Grid.key(city)) && holdsRemarks(column))) {
                wordColumns.add(column);
            } else if (!city.isEmpty()) {
                Require.that(
                        byKey.putIfAbsent(Grid.key(city), cities.size()) == null,
                        "line " + grid.header().line() + " names " + city + " twice");
                Require.that(cities.size() < MAX_CITIES, "it has over " + MAX_CITIES + " cities");
                byColumn.put(column, cities.size());
                cities.add(city);
            }
        }
        givenUs = new long[cities.size()][cities.size()];
        Arrays.stream(givenUs).forEach(row -> Arrays.fill(row, EMPTY));
        Millis millis = new Millis(grid.rows().stream().flatMap(row -> row.cells().stream()));
        grid.rows().forEach(row -> read(row, millis));
    }

    private boolean holdsRemarks(int column) {
        return grid.rows().stream().map(row -> row.cell(column)).noneMatch(Millis::looksNumeric);
    }

    private void read(Grid.Row row, Millis millis) {
        String city = row.cell(grid.labels());
        String where = "line " + row.line() + ", row " + (city.isEmpty() ? "without a name" : city);
        Integer from = byKey.get(Grid.key(city));
        if (from == null) {
            // Without figures it is a note. With all cities read, it is a total or an average.
            Require.that(
                    lineOf.size() == cities.size() || row.cells().stream().noneMatch(Millis::looksNumeric),
                    where + ": no column has that name");
            return;
        }
        Require.that(lineOf.putIfAbsent(from, row.line()) == null, where + ": the city has a row already");
        for (int column = 0; column < row.cells().size(); column++) {
            Integer to = byColumn.get(column);
            if (to == null) {
                Require.that(
                        wordColumns.contains(column) || row.cell(column).isEmpty(),
                        where + ", column " + (column + 1) + ": it has no city above it; quote decimal commas");
                continue;
            }
            try {
                givenUs[from][to] = millis.micros(row.cell(column)).orElse(EMPTY);
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(where + ", column " + cities.get(to) + ": " + e.getMessage(), e);
            }
        }
    }

    RoundTrips complete() {
        int count = cities.size();
        boolean triangle = IntStream.range(0, count)
                .allMatch(a -> IntStream.range(0, a).noneMatch(b -> givenUs[a][b] != EMPTY && givenUs[b][a] != EMPTY));
        long[][] roundTripUs = new long[count][count];
        for (int from = 0; from < count; from++) {
            Require.that(
                    triangle || lineOf.containsKey(from),
                    "the column " + cities.get(from) + " has no row; add one, or remove the column if it is no city");
            for (int to = 0; to < count; to++) {
                long us = givenUs[from][to] != EMPTY ? givenUs[from][to] : givenUs[to][from];
                Require.that(
                        us != EMPTY || from == to,
                        "row " + cities.get(from) + ", column " + cities.get(to)
                                + " is empty, and so is the reverse direction");
                roundTripUs[from][to] = Math.max(0, us);
            }
        }
        return new RoundTrips(List.copyOf(cities), roundTripUs);
    }
}
