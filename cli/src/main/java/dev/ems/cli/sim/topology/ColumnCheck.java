package dev.ems.cli.sim.topology;

import dev.ems.cli.sim.topology.CityFinder.City;
import dev.ems.platform.startup.Require;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * Refuses a row whose figures may stand under the wrong cities. Between commas, an unquoted {@code 20,5} is two good
 * figures, and pushes the rest of its row to the right. Only the row's shape gives it away.
 */
final class ColumnCheck {
    private ColumnCheck() {}

    static void check(CsvTable table, List<City> cities) {
        int width = table.header().cells().size();
        List<CsvRow> rows =
                cities.stream().map(City::row).filter(Objects::nonNull).toList();
        boolean someRowFits = rows.stream().anyMatch(row -> row.cells().size() == width);
        boolean someDiagonalIsEmpty = cities.stream().anyMatch(city -> MillisParser.isEmpty(city.cell(city)));
        for (City city : cities) {
            CsvRow row = city.row();
            if (row == null) {
                continue;
            }
            refuseFiguresWithoutHeading(table, row);
            if (table.separator() != ',' || !mayBeSplit(row, row.cells().size())) {
                continue;
            }
            Require.that(
                    !someDiagonalIsEmpty || !city.cell(city).matches("0*[1-9]\\d*") || !mayBeSplit(row, city.column()),
                    table.where(row, city.column())
                            + ": the diagonal is filled here and empty elsewhere; quote decimal commas, or write 0 in its empty cells");
            Require.that(
                    !someRowFits
                            || row.cells().size() <= width
                            || row.cell(width - 1).isEmpty(),
                    table.where(row, width)
                            + ": the row is longer than the header; quote decimal commas, or remove the last comma");
        }
    }

    private static void refuseFiguresWithoutHeading(CsvTable table, CsvRow row) {
        for (int column = 0; column < row.cells().size(); column++) {
            if (column != table.labels()
                    && table.header().cell(column).isEmpty()
                    && !MillisParser.isEmpty(row.cell(column))) {
                throw new IllegalArgumentException(table.where(row, column) + ": it has no city above it; "
                        + (table.separator() == ',' ? "quote decimal commas, or " : "") + "name the column");
            }
        }
    }

    /** Whether a whole number before this column is followed by digits. */
    private static boolean mayBeSplit(CsvRow row, int before) {
        return IntStream.range(0, before)
                .anyMatch(column ->
                        row.cell(column).matches("\\d+") && row.cell(column + 1).matches("\\d+( ?ms)?"));
    }
}
