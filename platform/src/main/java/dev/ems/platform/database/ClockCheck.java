package dev.ems.platform.database;

import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Compares this machine's clock with the database's. Tickets carry a time, so a wrong clock turns players away. */
public final class ClockCheck {
    private static final Logger LOG = LoggerFactory.getLogger(ClockCheck.class);
    /** A ticket lasts a minute. */
    private static final Duration TOLERANCE = Duration.ofSeconds(5);

    private final JdbcClient jdbc;
    private final InstantSource clock;
    private volatile Duration offset = Duration.ZERO;

    public ClockCheck(JdbcClient jdbc, InstantSource clock) {
        this.jdbc = jdbc;
        this.clock = clock;
    }

    /** How far this machine was ahead at the last check. The time that the query took does not count. */
    public double offsetSeconds() {
        return offset.toMillis() / 1000.0;
    }

    public void run() {
        Instant before = clock.instant();
        Instant database = jdbc.sql("SELECT clock_timestamp()")
                .query(Timestamp.class)
                .single()
                .toInstant();
        Instant after = clock.instant();
        offset = database.isBefore(before)
                ? Duration.between(database, before)
                : database.isAfter(after) ? Duration.between(database, after) : Duration.ZERO;
        problem().ifPresent(LOG::warn);
    }

    Optional<String> problem() {
        return offset.abs().compareTo(TOLERANCE) <= 0
                ? Optional.empty()
                : Optional.of("this machine's clock is " + offset.abs().toSeconds() + " s "
                        + (offset.isNegative() ? "behind" : "ahead of")
                        + " the database's, so players' tickets may be refused; run NTP on both");
    }
}
