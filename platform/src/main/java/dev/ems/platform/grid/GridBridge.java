package dev.ems.platform.grid;

import dev.ems.platform.work.EngineLoop;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * Lets two Hazelcast clusters of one deployment see each other's services, through PostgreSQL. Hazelcast's open edition
 * refuses a member of another minor version, so during such an upgrade the old and the new services form a cluster each.
 * Without this, each side would take the other's mirrors for dead and move their worlds.
 */
final class GridBridge {
    /** While the database is down, the last answer holds this long. */
    private static final long STALE_US = 15_000_000;

    /** A service in another cluster. A referee's role is {@link ServiceRole#REFEREE}, and only it has an entry. */
    record Service(String address, String role, String entry) {}

    private final JdbcClient jdbc;
    private final String grid;
    private final ServiceRole role;
    private final String address;
    private volatile String ownEntry = "";
    private volatile List<Service> others = List.of();
    private volatile long readAtUs;

    GridBridge(JdbcClient jdbc, String grid, ServiceRole role, String address) {
        this.jdbc = jdbc;
        this.grid = grid;
        this.role = role;
        this.address = address;
    }

    void setEntry(String entry) {
        ownEntry = entry;
    }

    /** The services of other clusters. It is empty except during an upgrade. */
    List<Service> others() {
        return EngineLoop.nowUs() - readAtUs < STALE_US ? others : List.of();
    }

    /** Says where this service is, and reads the others. It blocks. */
    void exchange() {
        others = jdbc.sql("""
        WITH gone AS (DELETE FROM grid_members WHERE address IN (
            SELECT address FROM grid_members WHERE seen_at < now() - interval '1 hour' AND address <> :address
            FOR UPDATE SKIP LOCKED)),
        own AS (
            INSERT INTO grid_members VALUES (:address, :grid, :role, :entry, now())
            ON CONFLICT (address) DO UPDATE
            SET grid = excluded.grid, role = excluded.role, entry = excluded.entry, seen_at = excluded.seen_at)
        SELECT address, role, entry FROM grid_members
        WHERE grid <> :grid AND address <> :address AND seen_at > now() - interval '3 seconds'""")
                .param("address", address)
                .param("grid", grid)
                .param("role", role.name())
                .param("entry", others.isEmpty() ? "" : ownEntry)
                .query((row, index) -> new Service(row.getString(1), row.getString(2), row.getString(3)))
                .list();
        readAtUs = EngineLoop.nowUs();
    }
}
