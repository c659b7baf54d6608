package dev.ems.cli.sim.topology;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTripsTest {
    private static final String CLEAN = ",Oslo,São Paulo,Lima\nOslo,,200.5,210\nSão Paulo,201,,50\nLima,210,50,\n";
    private static final long[][] EXPECTED = {{0, 200_500, 210_000}, {201_000, 0, 50_000}, {210_000, 50_000, 0}};

    @TempDir
    Path folder;

    private RoundTrips read(String text, String encoding) throws IOException {
        return RoundTrips.read(Files.write(folder.resolve("t.csv"), text.getBytes(encoding)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "windows-1252"})
    void anyEncodingGivesTheSameTable(String encoding) throws IOException {
        RoundTrips table = read(CLEAN, encoding);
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
        RoundTrips table = read(text, "UTF-8");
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
}
