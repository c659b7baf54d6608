package dev.ems.cli.sim.topology;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTripTableTest {
    private static final String CLEAN = ",Oslo,São Paulo,Lima\nOslo,,200.5,210\nSão Paulo,201,,50\nLima,210,50,\n";
    private static final long[][] EXPECTED = {{0, 200_500, 210_000}, {201_000, 0, 50_000}, {210_000, 50_000, 0}};

    @TempDir
    Path folder;

    private RoundTripTable read(String text, String encoding) throws IOException {
        return RoundTripTable.read(Files.write(folder.resolve("t.csv"), text.getBytes(encoding)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "windows-1252"})
    void anyEncodingGivesTheSameTable(String encoding) throws IOException {
        RoundTripTable table = read(CLEAN, encoding);
        assertThat(table.cities()).containsExactly("Oslo", "São Paulo", "Lima");
        assertThat(table.roundTripUs()).isEqualTo(EXPECTED);
        assertThat(table.indexOf("sao  PAULO")).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Lima,Oslo,From,São Paulo,Remarks\n210,,Oslo,200.5,checked\n50,201,São Paulo,,\n,210,Lima,50,new\n",
                "sep=;\r\nLatency, March\r\n;;;\r\nms;Oslo;São Paulo;Lima\r\nOSLO;-;200,5 ms;210\r\n\r\nsao paulo;201;n/a;50\r\nLima;;;0\r\nSource: us\r\n",
                "\t\tOslo\t\tSão Paulo\tLima\n\tLima\t210\t\t50\t\n\tOslo\t\t\t200.5\n\tSão Paulo\t2.01E+02\n\tMean\t1\t\t2\t3\n",
                "\"\",\"Oslo\",\"São Paulo\",\"Lima\"\nOslo, ,\"200,500\", 210\nSão Paulo,201,,50\nLima,210,50,"
            })
    void aTableAsPeopleSaveItGivesTheSameFigures(String text) throws IOException {
        RoundTripTable table = read(text, "UTF-8");
        int[] order =
                Stream.of("Oslo", "São Paulo", "Lima").mapToInt(table::indexOf).toArray();
        assertThat(table.cities()).hasSize(3);
        assertThat(Arrays.stream(order)
                        .mapToObj(from -> Arrays.stream(order)
                                .mapToLong(to -> table.roundTripUs()[from][to])
                                .toArray())
                        .toArray(long[][]::new))
                .isEqualTo(EXPECTED);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "201| slow| line 3, row São Paulo, column Oslo: 'slow' is not a round trip",
                "201| -3| column Oslo: '-3' is not a round trip",
                "200.5| 1.234| row Oslo, column São Paulo: '1.234' may be a fraction or over a thousand",
                "200.5| 200,5| line 2, row Oslo, column 5: it has no city above it",
                "210| ''| row Oslo, column Lima is empty, and so is the reverse",
                "Oslo,,| Olso,,| line 2, row Olso: no column has that name",
                "Lima,210| Oslo,210| line 4, row Oslo: the city has a row already",
                "Lima,210,50,| ''| the column Lima has no row"
            })
    void whatCannotBeReadIsNamedByRowAndColumn(String good, String bad, String words) {
        assertThatThrownBy(() -> read(CLEAN.replace(good, bad), "UTF-8")).hasMessageContainingAll("t.csv", words);
    }

    /** A table on one line, with a "/" between spaces for each line end. */
    private RoundTripTable readLines(String lines) throws IOException {
        return read(lines.replace(" / ", "\n"), "UTF-8");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                ",A,B,C / A,,10,20 / B,,,30",
                ",A,B,C / B,10 / C,20,30",
                "|A|B|C / C|20|30|0 / A|0 / B|10|0",
                "A,B,C / A / B,10 / C,20,30",
                "A\tB\tC / A\t0\t10\t20 / B\t10\t0\t30 / C\t20\t30\t0",
                "sep=: / :A:B:C / A::10:20 / B:::30",
                ",A,B,C / A,0,10,20 / B,0,0,30 / C,0,0,0",
                ",A,B,C / A,NaN,10,20 / B,nan,NaN,30",
                "One-way delays in ms / ,A,B,C / A,,5,10 / B,,,15",
                "Round trips (one-way is half) / ,A,B,C / A,,10,20 / B,,,30",
                "from,to,rtt_ms / A,B,10 / A,C,20 / B,C,30",
                "Measured in May / RTT (ms);Source;Destination;Note / 10;A;B / 20;a;C;new / 30;C;B / 10;B;A / Mean;;",
                "A,B,10 / A,C,20 / B,C,30",
                "Latency in ms (halve for one-way) / ,A,B,C / A,,10,20 / B,,,30",
                "from,to,one_way_ms / A,B,5 / A,C,10 / B,C,15",
                "from to rtt_ms / A B 10 / A C 20 / B C 30",
                "     A    B    C / A    0   10   20 / B   10    0   30 / C   20   30    0",
                "city A B C / A 0 10 20 / B 10 0 30 / C 20 30 0",
                "Delays of May /      A    B    C / ------------- / A        10   20 / B             30",
                "Source,A / ,A,B,C / A,,10,20 / B,,,30",
                "\"Draft / ,A,B,C / A,,10,20 / B,,,30",
                ",A,B,C / A,,10,20 / B,,,30 / \"Measured in May",
                ",A,B,C / A,,10,20 / B,,,30 / C / Year,2024",
                ",A,B,C,Notes / A,,10,20, / B,,,30, / Notes,none",
                ",A,B,C / A,,10,20, / B,10,,30, / C,20,30,,",
                "ms,A,B,C / ms,ms,ms,ms / A,,10,20 / B,,,30",
                "Site(s) (US),A,B,C,Average / A,,10,20,15 / B,,,30,30 / Average,,10,25,"
            })
    void trianglesTitlesNotesAndSummariesLeaveTheSameThreeCities(String lines) throws IOException {
        RoundTripTable table = readLines(lines);
        assertThat(table.cities()).containsExactly("A", "B", "C");
        assertThat(table.roundTripUs())
                .isEqualTo(new long[][] {{0, 10_000, 20_000}, {10_000, 0, 30_000}, {20_000, 30_000, 0}});
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "1.234| 9.5| 1234",
                "1.234| 9,5| 1234000",
                "1,234| 9,5 ms| 1234",
                "1,234| 1,100.5| 1234000",
                "1.234| 12.345| 1234",
                "10.000| 9,5| 10000000",
                "10 000| 9| 10000000",
                "0,123| 9| 123"
            })
    void theOtherFiguresShowTheDecimalMark(String cell, String other, long expectedUs) throws IOException {
        assertThat(readLines(";A;B / A;;" + cell + " / B;" + other).roundTripUs()[0][1])
                .isEqualTo(expectedUs);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                ",A,B,C / A,,, / B,10,,| line 1: the column C has no row",
                ",A,B,C / A,,10,n/a / B,10,,n/a| line 1: the column C has no row",
                ",A,B,C / A,,10,-1 / B,10,,-1| line 2, row A, column C: '-1' is not a round trip",
                ",A,B / A,,10 / B,10, / C,20,30| line 4, row C: no column has that name",
                ",A,B / A,,10 / Bee,11,| line 3, row Bee: no column has that name",
                ",A,B,a / A,,10,1 / B,10,,1| line 1, column a: the city has a column already",
                ",A,B,C / A,,10, / B,10,,5 / C,,5,| line 2, row A, column C is empty",
                ",A,B / A,,10.000 / B,9,| line 2, row A, column B: '10.000' may be a fraction",
                ",A,B / A,,+1.234 / B,9,| line 2, row A, column B: '+1.234' may be a fraction",
                ",A,B / A,,1.234 / B,900, / Version,2.1| line 2, row A, column B: '1.234' may be a fraction",
                ";A;B / A;;12,345 / B;9.5;| line 2, row A, column B: '12,345' is over 10000 ms",
                ",A,B / A,,10000.1| line 2, row A, column B: '10000.1' is over 10000 ms",
                ",A,B,C / A / B,10 / C,20,5,30| line 4, row C, column C: the diagonal is filled here",
                ",A,B,C / A,,10,5, / B,,,30 / C,20,,| line 2, row A, column 5: the row is longer than the header",
                "\"Two / lines\" / ,A,B / A,,10 / B,slow,| line 5, row B, column A: 'slow'",
                ",A,B / A,,10 / B,\"10,| line 3, row B, column A: '\"10'",
                "RTT (s),A,B / A,,0.01| line 1: 'RTT (s)' names another unit",
                "Round trips in microseconds / ,A,B / A,,900| line 1: 'Round trips in microseconds' names another",
                "from,to,rtt_s / A,B,0.01| names another unit",
                "from,to,rttUs / A,B,900| names another unit",
                "from,to,rtt,unit / A,B,9,s| line 2: it names another unit",
                "from,to,rtt_ms / A,B,10 / A,B,11| line 3: the pair has another figure on line 2",
                "from,to,rtt_ms / A,B,10,5| line 2: the row is longer than the header",
                "from,to,rtt_ms / A,B,10 / A,C,slow| line 3: 'slow' is not a round trip",
                "from,to,rtt_ms / A,B,10 / A,C,20| row B, column C is empty",
                "      A     B     C / A        10 / B              30| row A, column A: 'figures below no city'",
                ",A,B / A,,<20| column B: '<20' is not a round trip",
                ",A,B / ,µs,µs / A,,900| line 2: 'µs' names another unit"
            })
    void whatCouldBeMisreadIsRefusedInOneLine(String lines, String words) {
        assertThatThrownBy(() -> readLines(lines))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContainingAll("t.csv", words)
                .hasMessageNotContaining("\n");
    }

    @Test
    void aFigureBelowOneIsHalfOfIt() throws IOException {
        assertThat(readLines(",A,B / A,<1,10 / B,10,< 1 ms").roundTripUs())
                .isEqualTo(new long[][] {{500, 10_000}, {10_000, 500}});
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                ",\"Washington, DC\",New York / \"Washington, DC\",,9",
                "                Washington, DC  New York / Washington, DC               0         9 / New York                     9         0",
                "from;to;ms / Washington, DC;New York;9"
            })
    void aCityMayHoldACommaOrASpace(String lines) throws IOException {
        RoundTripTable table = readLines(lines);
        assertThat(table.roundTripUs()).isEqualTo(new long[][] {{0, 9000}, {9000, 0}});
        assertThat(table.indicesOf("New York,Washington, DC,\"washington, dc\""))
                .containsExactly(1, 0, 0);
    }

    @Test
    void aFilledDiagonalIsKept() throws IOException {
        assertThat(readLines(",A,B / A,1,10 / B,11,2").roundTripUs())
                .isEqualTo(new long[][] {{1000, 10_000}, {11_000, 2000}});
    }

    @Test
    void aCityIsFoundWithoutItsStrokesAndAnUnknownOneListsTheCities() throws IOException {
        RoundTripTable table = readLines(",Tromsø,Łódź / Tromso,,40");
        assertThat(table.indexOf("LODZ")).isEqualTo(1);
        assertThatThrownBy(() -> table.indexOf("Lima"))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContainingAll("'Lima'", "Tromsø, Łódź");
    }

    @Test
    void aTableHoldsAtMost256CitiesAndOneMebibyte() throws IOException {
        assertThat(read(square(256), "UTF-8").roundTripUs()[255]).hasSize(256).containsOnly(7000);
        assertThatThrownBy(() -> read(square(257), "UTF-8")).hasMessageContaining("over 256 cities");
        assertThatThrownBy(() -> read(CLEAN + " ".repeat(1 << 20), "UTF-8"))
                .hasMessageContainingAll("t.csv", "larger than 1024 KiB");
    }

    private static String square(int count) {
        List<String> names =
                IntStream.range(0, count).mapToObj(i -> "City " + i).toList();
        return "," + String.join(",", names) + "\n"
                + names.stream().map(name -> name + ",7".repeat(count)).collect(Collectors.joining("\n"));
    }
}
