package dev.ems.cli.sim.topology;

import dev.ems.platform.startup.Require;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Splits text into rows of tidy cells. */
final class CsvRows {
    static final int MOST_COLUMNS = 1024;
    private static final Pattern DECLARED = Pattern.compile("(?i)\\s*\"?sep=([^\\s\"])");
    private static final Pattern SPACES = Pattern.compile("[\\p{Z}\\s]+");
    private static final Pattern INVISIBLE = Pattern.compile("[\\p{Cc}\\p{Cf}]");

    private CsvRows() {}

    /** Those worth trying, beginning with the one that a {@code sep=} line declares. */
    static List<Character> separators(String text) {
        Matcher declared = DECLARED.matcher(text);
        Stream<Character> first =
                declared.lookingAt() ? Stream.of(declared.group(1).charAt(0)) : Stream.empty();
        return Stream.concat(first, Stream.of('\t', ';', ',', '|')).distinct().toList();
    }

    static List<CsvRow> rows(String text, char separator) {
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(separator)
                .setIgnoreEmptyLines(false)
                .setIgnoreSurroundingSpaces(separator != '\t')
                .setTrailingData(true)
                .get();
        return rows(text, format, 0);
    }

    private static List<CsvRow> rows(String text, CSVFormat format, long linesAbove) {
        List<CsvRow> rows = new ArrayList<>();
        long linesRead = 0;
        try (CSVParser parser = CSVParser.parse(text, format)) {
            for (CSVRecord record : parser) {
                long line = linesAbove + linesRead + 1;
                Require.that(record.size() <= MOST_COLUMNS, "line " + line + " has over " + MOST_COLUMNS + " columns");
                CsvRow row = new CsvRow(line, record.stream().map(CsvRows::tidy).toList());
                if (row.cells().stream().anyMatch(cell -> !cell.isEmpty())) {
                    rows.add(row);
                }
                linesRead = parser.getCurrentLineNumber();
            }
        } catch (IOException | UncheckedIOException e) {
            if (!format.isQuoteCharacterSet()) {
                throw new IllegalArgumentException(e.getMessage(), e);
            }
            // A quote that never closes is kept as text: harmless in a note, and refused by name in the table.
            String rest = text.lines().skip(linesRead).collect(Collectors.joining("\n"));
            rows.addAll(rows(rest, format.builder().setQuote(null).get(), linesRead));
        }
        return rows;
    }

    /** Control characters go too, since a name is printed on the terminal. */
    static String tidy(String cell) {
        return INVISIBLE
                .matcher(SPACES.matcher(cell).replaceAll(" "))
                .replaceAll("")
                .strip();
    }
}
