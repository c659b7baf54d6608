package dev.ems.platform.database;

import java.util.Map;
import java.util.Properties;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** A database as a program without a Spring context reaches it: one connection for each statement. */
public record Database(String url, String username, String password) {

    public JdbcClient jdbc() {
        return JdbcClient.create(dataSource());
    }

    /** Brings the schema up to date, as each service does when it starts. */
    public void migrate() {
        Migrations.configure(Flyway.configure(), this, Map.of()).load().migrate();
    }

    /** The settings that point a service here. */
    public Map<String, String> settings() {
        return Map.of(
                "spring.datasource.url", url,
                "spring.datasource.username", username,
                "spring.datasource.password", password);
    }

    @Override
    public String toString() {
        return url;
    }

    private DataSource dataSource() {
        DriverManagerDataSource source = new DriverManagerDataSource(url, username, password);
        Properties timeouts = new Properties();
        timeouts.setProperty("connectTimeout", "2");
        timeouts.setProperty("socketTimeout", "30");
        source.setConnectionProperties(timeouts);
        return source;
    }
}
