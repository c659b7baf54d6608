package dev.ems.cli.sim.topology;

import dev.ems.protocol.internal.TextFiles;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;

/** The round trip from each city to each. */
public record RoundTripTable(List<String> cities, long[][] roundTripUs) {
    private static final int MAX_BYTES = 1 << 20;

    /** Throws an {@link IllegalArgumentException} that names the file, and the row and column that cannot be read. */
    public static RoundTripTable read(Path file) {
        try {
            CsvTable table = CsvTable.find(TextFiles.read(file, MAX_BYTES));
            UnitCheck.check(table);
            List<CityFinder.City> cities = CityFinder.of(table);
            ColumnCheck.check(table, cities);
            return new MatrixBuilder(table, cities).complete();
        } catch (NoSuchFileException e) {
            throw new IllegalArgumentException("there is no " + file, e);
        } catch (IOException | IllegalArgumentException e) {
            throw new IllegalArgumentException("cannot read " + file + ": " + e.getMessage(), e);
        }
    }

    /** Whatever the name's case, accents and spacing. */
    public int indexOf(String city) {
        int index = cities.stream().map(MatrixLabels::key).toList().indexOf(MatrixLabels.key(city));
        if (index < 0) {
            throw new IllegalArgumentException(
                    "the table has no city '" + city + "'; it has " + String.join(", ", cities));
        }
        return index;
    }
}
