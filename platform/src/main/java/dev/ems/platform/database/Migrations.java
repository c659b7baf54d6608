package dev.ems.platform.database;

import java.util.Map;
import java.util.Properties;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** How the schema is brought up to date. A migration can rewrite a large table, so it has no time limit. */
public final class Migrations {
    private Migrations() {}

    /** Gives Flyway connections of its own. A service that finds another one migrating waits for it. */
    public static FluentConfiguration configure(
            FluentConfiguration flyway, Database database, Map<String, String> poolOptions) {
        DriverManagerDataSource source =
                new DriverManagerDataSource(database.url(), database.username(), database.password());
        Properties options = new Properties();
        options.setProperty("connectTimeout", "2");
        options.setProperty("tcpKeepAlive", "true");
        options.setProperty("targetServerType", "primary");
        options.putAll(poolOptions);
        options.remove("socketTimeout");
        source.setConnectionProperties(options);
        return flyway.dataSource(source).lockRetryCount(-1);
    }
}
