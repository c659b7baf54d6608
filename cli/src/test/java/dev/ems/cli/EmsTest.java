package dev.ems.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EmsTest {
    private final StringWriter out = new StringWriter();
    private final StringWriter err = new StringWriter();

    @ParameterizedTest
    @CsvSource({
        "dev --mirrors 0, number of mirrors",
        "dev --round 50, 200ms or 30s",
        "dev --round 1ms, round length",
        "dev --world-size NaN, world size",
        "dev --game absent.jar, absent.jar does not exist",
        "dev --mirors 2, --mirors",
        "referee --prot=1, --prot",
        "keys, DIR",
        "admin --url localhost:8410 worlds, write http://localhost:8410",
        "admin entitle 1 --until 31/01/2027, year-month-day",
        "dev --on-conviction kcik, 'is not one of record, kick, ban'",
        "admin ban 1 --reason x --for never, leave the flag out",
        "admin wrolds, the nearest is worlds",
        "deploy, deploy"
    })
    void aWrongCallExitsWithTwoAndOneLine(String call, String cause) {
        assertThat(run(call.split(" "))).isEqualTo(2);
        assertThat(err.toString()).hasLineCount(1).contains(cause);
    }

    @Test
    void everySubcommandHasHelp() {
        for (String subcommand : Ems.commandLine().getSubcommands().keySet()) {
            assertThat(run(subcommand, "--help")).isZero();
            assertThat(out.toString()).contains("Usage: ems " + subcommand);
        }
    }

    @Test
    void helpAndTheVersionAreCommandsToo() {
        assertThat(printedBy("--version")).matches("ems \\d+\\.\\d+\\.\\d+\\s*");
        assertThat(printedBy("help")).contains("demo", "admin");
        assertThat(printedBy("help", "admin", "ban")).contains("--shorten");
    }

    private static String printedBy(String... arguments) {
        StringWriter out = new StringWriter();
        assertThat(Ems.commandLine().setOut(new PrintWriter(out, true)).execute(arguments))
                .isZero();
        return out.toString();
    }

    @Test
    void anotherFailureExitsWithOneAndOneLine(@TempDir Path folder) {
        assertThat(run("keys", folder.toString())).isZero();
        assertThat(run("keys", folder.toString())).isEqualTo(1);
        assertThat(err.toString()).hasLineCount(1).contains("never overwritten");
    }

    private int run(String... arguments) {
        return Ems.commandLine()
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(arguments);
    }
}
