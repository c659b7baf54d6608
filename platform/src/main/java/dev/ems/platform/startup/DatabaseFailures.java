package dev.ems.platform.startup;

import com.google.common.base.Throwables;
import java.sql.SQLException;

/** What to change when PostgreSQL refuses a service. */
final class DatabaseFailures {
    private DatabaseFailures() {}

    static String explain(SQLException failure) {
        String detail = String.valueOf(Throwables.getRootCause(failure).getMessage())
                .lines()
                .findFirst()
                .orElse("");
        return advice(failure) + " (" + detail + ")";
    }

    private static String advice(SQLException failure) {
        String message = String.valueOf(failure.getMessage());
        if (message.contains("SSL") || message.contains("hostname")) {
            return "cannot use TLS to the database; check sslmode and sslrootcert in spring.datasource.url, and that the server's certificate names its host";
        }
        if (message.contains("targetServerType")) {
            return "the database is a read-only standby; name the primary in spring.datasource.url";
        }
        return switch (String.valueOf(failure.getSQLState())) {
            case "28P01" ->
                "the database refuses the password; give its user the one in database.password, or set spring.datasource.password";
            case "28000" ->
                "the database refuses this user from here; check spring.datasource.username and the server's pg_hba.conf";
            case "3D000" ->
                "the database does not exist; run CREATE DATABASE ems OWNER ems, or correct spring.datasource.url";
            case "42501", "3F000" ->
                "the database's user lacks a right; make it the owner with ALTER DATABASE ems OWNER TO ems, or run GRANT ALL ON SCHEMA public TO ems in that database";
            case "53300" -> "the database has no connection left; raise its max_connections, or run fewer services";
            default ->
                "cannot use the database; start PostgreSQL, or set spring.datasource.url, .username and .password";
        };
    }
}
