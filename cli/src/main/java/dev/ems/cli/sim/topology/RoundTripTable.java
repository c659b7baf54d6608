package dev.ems.cli.sim.topology;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import dev.ems.protocol.internal.TextFiles;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The round trip from each city to each. {@code doubled} says that the file gave one-way delays. */
public record RoundTripTable(List<String> cities, long[][] roundTripUs, boolean doubled) {
    private static final int MAX_BYTES = 1 << 20;
    /** As in "Portland, Oregon, US". */
    private static final int MOST_PARTS = 4;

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

    /** The cities in a list with commas between them. A city may hold a comma itself, with or without quotes around it. */
    public List<Integer> indicesOf(String list) {
        List<String> keys = cities.stream().map(MatrixLabels::key).toList();
        List<String> parts = Splitter.on(',')
                .trimResults(CharMatcher.whitespace().or(CharMatcher.is('"')))
                .omitEmptyStrings()
                .splitToList(list);
        List<Integer> indices = new ArrayList<>();
        for (int start = 0; start < parts.size(); ) {
            int end = Math.min(parts.size(), start + MOST_PARTS);
            while (end > start + 1 && !keys.contains(MatrixLabels.key(String.join(",", parts.subList(start, end))))) {
                end--;
            }
            indices.add(indexOf(String.join(",", parts.subList(start, end))));
            start = end;
        }
        return indices;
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
