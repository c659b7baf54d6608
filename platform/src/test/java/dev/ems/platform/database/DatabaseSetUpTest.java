package dev.ems.platform.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import dev.ems.platform.embedded.EmbeddedDatabase;
import dev.ems.platform.startup.StartupFailure;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a service says of a database that is set up wrongly. */
class DatabaseSetUpTest {
    private static EmbeddedDatabase postgres;

    @BeforeAll
    static void start(@TempDir Path folder) {
        postgres = EmbeddedDatabase.start(folder.resolve("postgres"), folder.resolve("postgres.log"));
        Stream.of(
                        "CREATE ROLE game LOGIN PASSWORD 'right'",
                        "CREATE ROLE crowded LOGIN PASSWORD 'right' CONNECTION LIMIT 0",
                        "CREATE DATABASE unowned",
                        "CREATE DATABASE owned OWNER game")
                .forEach(sql -> postgres.database().jdbc().sql(sql).update());
    }

    @AfterAll
    static void stop() {
        postgres.close();
    }

    private static Database database(String name, String user, String password) {
        return new Database(postgres.database().url().replaceFirst("postgres$", name), user, password);
    }

    @ParameterizedTest
    @CsvSource({
        "unowned, game, right, ALTER DATABASE ems OWNER TO ems",
        "owned, game, wrong, refuses the password",
        "absent, game, right, CREATE DATABASE",
        "owned, crowded, right, max_connections",
        "owned?sslmode=require, game, right, check sslmode"
    })
    void eachFaultGetsOneLineWithItsFix(String name, String user, String password, String fix) {
        assertThat(StartupFailure.explain(catchThrowable(database(name, user, password)::migrate))
                        .orElseThrow())
                .contains(fix)
                .hasLineCount(1);
    }

    @Test
    void anOwnerMigratesWithNoTimeLimit() throws SQLException {
        Database owned = database("owned", "game", "right");
        owned.migrate();
        assertThat(new WorldStore(owned.jdbc()).games()).isEmpty();
        try (Connection connection = Migrations.configure(
                        Flyway.configure(), owned, Map.of("socketTimeout", "10", "ApplicationName", "pool"))
                .getDataSource()
                .getConnection()) {
            assertThat(connection.getNetworkTimeout()).isZero();
            assertThat(connection.getClientInfo("ApplicationName")).isEqualTo("pool");
        }
    }

    @ParameterizedTest
    @CsvSource({"0, ''", "90, ahead of the database's", "-90, behind the database's"})
    void aWrongClockIsNamed(int offsetS, String words) {
        ClockCheck check = new ClockCheck(
                postgres.database().jdbc(), Clock.offset(Clock.systemUTC(), Duration.ofSeconds(offsetS)));
        check.run();
        assertThat(check.offsetSeconds()).isCloseTo(offsetS, within(4.0));
        assertThat(check.problem().isPresent()).isEqualTo(offsetS != 0);
        assertThat(check.problem().orElse("")).contains(words);
    }
}
