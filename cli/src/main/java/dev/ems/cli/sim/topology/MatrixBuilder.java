package dev.ems.cli.sim.topology;

import static java.util.Objects.requireNonNull;

import dev.ems.cli.sim.topology.CityFinder.City;
import dev.ems.platform.startup.Require;
import java.util.List;
import java.util.stream.IntStream;

/** Reads the cell of each pair of cities, and fills the empty ones from the reverse direction. */
final class MatrixBuilder {
    private static final long EMPTY = -1;

    private final CsvTable table;
    private final List<City> cities;
    private final long[][] givenUs;
    /** How many of the table's figures make a round trip. */
    private final int legs;

    MatrixBuilder(CsvTable table, List<City> cities) {
        this.table = table;
        this.cities = cities;
        this.legs = UnitCheck.isOneWay(table) ? 2 : 1;
        MillisParser millis =
                new MillisParser(cities.stream().flatMap(from -> cities.stream().map(from::cell)));
        givenUs = cities.stream()
                .map(from ->
                        cities.stream().mapToLong(to -> read(from, to, millis)).toArray())
                .toArray(long[][]::new);
    }

    private long read(City from, City to, MillisParser millis) {
        try {
            return millis.micros(from.cell(to)).stream()
                    .map(us -> us * legs)
                    .findAny()
                    .orElse(EMPTY);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(where(from, to) + ": " + e.getMessage(), e);
        }
    }

    RoundTripTable complete() {
        int count = cities.size();
        emptyOneSidedZeros();
        refuseLostRows();
        long[][] roundTripUs = new long[count][count];
        for (int from = 0; from < count; from++) {
            for (int to = 0; to < count; to++) {
                long us = givenUs[from][to] != EMPTY ? givenUs[from][to] : givenUs[to][from];
                if (us == EMPTY && from != to) {
                    throw new IllegalArgumentException(
                            where(cities.get(from), cities.get(to)) + " is empty, and so is the reverse direction");
                }
                roundTripUs[from][to] = Math.max(0, us);
            }
        }
        return new RoundTripTable(cities.stream().map(City::name).toList(), roundTripUs, legs == 2);
    }

    /** A program that fills one triangle of a new matrix leaves zeros in the other. No path takes no time one way only. */
    private void emptyOneSidedZeros() {
        for (int from = 0; from < cities.size(); from++) {
            for (int to = 0; to < cities.size(); to++) {
                if (givenUs[from][to] == 0 && givenUs[to][from] > 0) {
                    givenUs[from][to] = EMPTY;
                }
            }
        }
    }

    /** Only a triangle's empty row may be left out: no pair is given twice, and the city's column is full. */
    private void refuseLostRows() {
        int count = cities.size();
        boolean triangle = IntStream.range(0, count)
                .allMatch(a -> IntStream.range(0, a).noneMatch(b -> givenUs[a][b] != EMPTY && givenUs[b][a] != EMPTY));
        for (int index = 0; index < count; index++) {
            int to = index;
            Require.that(
                    cities.get(to).row() != null
                            || (triangle
                                    && IntStream.range(0, count)
                                            .allMatch(from -> from == to || givenUs[from][to] != EMPTY)),
                    "line " + table.header().line() + ": the column "
                            + cities.get(to).name() + " has no row; add one, or remove the column if it is no city");
        }
    }

    /** Only for a city with a row; one without has no cell to refuse. */
    private String where(City from, City to) {
        return table.where(requireNonNull(from.row()), to.column());
    }
}
