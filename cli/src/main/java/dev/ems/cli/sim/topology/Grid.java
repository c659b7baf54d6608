package dev.ems.cli.sim.topology;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/**
 * The table within a file: the row that names the cities, and the rows below it.
 *
 * @param labels the column in which each row names its city
 */
record Grid(Row header, int labels, List<Row> rows) {
    private static final List<Character> SEPARATORS = List.of('\t', ';', ',', '|');
    private static final int MOST_COLUMNS = 1024;
    /** Titles and notes above the table. */
    private static final int MOST_LINES_ABOVE = 50;

    /** A row that is not empty, and its line in the file. */
    record Row(long line, List<String> cells) {
        String cell(int column) {
            return column < cells.size() ? cells.get(column) : "";
        }
    }

    /** The separator is the one under which some row names cities, and the next row begins with one of them. */
    static Grid find(String text) {
        return SEPARATORS.stream()
                .flatMap(separator -> find(rows(text, separator)).stream())
                .findFirst()
                .orElseThrow(
                        () -> new IllegalArgumentException(
                                "it has no row of city names with a row for one of those cities below it; check the first row's name, and that every quote is closed"));
    }

    private static Optional<Grid> find(List<Row> rows) {
        for (int i = 0; i + 1 < rows.size() && i < MOST_LINES_ABOVE; i++) {
            Row header = rows.get(i);
            // The second row may show it too, so that a slip in the first can be named.
            for (Row below : rows.subList(i + 1, Math.min(i + 3, rows.size()))) {
                List<String> names = header.cells.stream().map(Grid::key).toList();
                for (int labels = 0; labels < below.cells.size(); labels++) {
                    String city = key(below.cell(labels));
                    if (!city.isEmpty()
                            && !Millis.looksNumeric(city)
                            && !city.equals(key(header.cell(labels)))
                            && names.contains(city)
                            && names.stream().filter(name -> !name.isEmpty()).count() > 1) {
                        return Optional.of(new Grid(header, labels, rows.subList(i + 1, rows.size())));
                    }
                }
            }
        }
        return Optional.empty();
    }

    private static List<Row> rows(String text, char separator) {
        List<Row> rows = new ArrayList<>();
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(separator)
                .setIgnoreEmptyLines(false)
                .setIgnoreSurroundingSpaces(separator != '\t')
                .setTrailingData(true)
                .get();
        try (CSVParser parser = CSVParser.parse(text, format)) {
            for (CSVRecord record : parser) {
                Row row = new Row(
                        record.getRecordNumber(),
                        record.stream().map(Grid::tidy).toList());
                if (row.cells.size() > MOST_COLUMNS) {
                    throw new IllegalArgumentException("line " + row.line + " has over " + MOST_COLUMNS + " columns");
                }
                if (row.cells.stream().anyMatch(cell -> !cell.isEmpty())) {
                    rows.add(row);
                }
            }
            return rows;
        } catch (IOException | UncheckedIOException notWithThisSeparator) {
            return List.of();
        }
    }

    /** Control characters go too, since a name is printed on the terminal. */
    private static String tidy(String cell) {
        return cell.replaceAll("[\\p{Z}\\s]+", " ")
                .replaceAll("[\\p{Cc}\\p{Cf}]", "")
                .strip();
    }

    /** Equal for names that differ only in case, accents or spacing. */
    static String key(String name) {
        return Normalizer.normalize(name, Normalizer.Form.NFKD)
                .replaceAll("[\\p{M}\\p{Z}\\s_]", "")
                .toLowerCase(Locale.ROOT);
    }
}
