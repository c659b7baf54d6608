package dev.ems.platform.database;

import dev.ems.protocol.internal.lease.LeaseGrantor;
import dev.ems.protocol.internal.lease.LeaseTerms;
import dev.ems.protocol.internal.proto.LeaseAnswer;
import dev.ems.protocol.internal.proto.LeaseRequest;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The referees' leases, and the services that can extend them in an outage. Every call blocks. */
public final class LeaseStore {
    private final JdbcClient jdbc;

    public LeaseStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Empty if a later request has been here first. */
    public Optional<LeaseAnswer> renew(LeaseRequest request) {
        List<String> grantors = jdbc.sql(
                        "SELECT address FROM lease_grantors WHERE seen_at > now() - ? * interval '1 microsecond' ORDER BY address")
                .param(LeaseTerms.GRANTOR_ABSENCE_US)
                .query((row, index) -> row.getString(1))
                .list();
        // The holder may still go by an earlier answer's grantors, so its quorum never falls.
        int renewed = jdbc.sql("""
                        INSERT INTO leases (holder, sequence, members, quorum, expires_at)
                        VALUES (?, ?, ?::bigint[], ?, now() + ? * interval '1 microsecond')
                        ON CONFLICT (holder) DO UPDATE
                        SET sequence = excluded.sequence, members = excluded.members, expires_at = excluded.expires_at,
                            quorum = greatest(leases.quorum, excluded.quorum)
                        WHERE leases.sequence <= excluded.sequence""")
                .params(
                        request.getHolder(),
                        request.getSequence(),
                        request.getMembersMap().values().toArray(Long[]::new),
                        LeaseTerms.lapseQuorum(grantors.size()),
                        LeaseTerms.STORED_LENGTH_US)
                .update();
        if (renewed == 0) {
            return Optional.empty();
        }
        // A statement of its own, so that it sees a founding for which the renewal had to wait.
        LeaseAnswer.Builder answer =
                LeaseAnswer.newBuilder().setSequence(request.getSequence()).addAllGrantors(grantors);
        jdbc.sql("SELECT id, epoch FROM worlds WHERE id = ANY (?::bigint[])")
                .param(request.getMembersMap().keySet().toArray(Long[]::new))
                .query(row -> {
                    answer.putEpochs(row.getLong(1), row.getLong(2));
                });
        return Optional.of(answer.build());
    }

    /** Stores a grantor's report, and returns the database's time. A grantor that has long been calm also tidies up. */
    public long report(String address, LeaseGrantor.Report report) {
        return jdbc.sql("""
                        WITH old AS (
                            SELECT now() - interval '1 hour' AS at WHERE :calm > 2 * :length),
                        leases_gone AS (DELETE FROM leases USING old WHERE expires_at < at),
                        grantors_gone AS (DELETE FROM lease_grantors USING old WHERE seen_at < at AND address <> :address)
                        INSERT INTO lease_grantors (address, seen_at, calm_from, calm_until)
                        VALUES (:address, now(), now() + (:length - :calm) * interval '1 microsecond',
                            'epoch'::timestamptz + :until * interval '1 microsecond')
                        ON CONFLICT (address) DO UPDATE
                        SET seen_at = excluded.seen_at, calm_from = excluded.calm_from, calm_until = excluded.calm_until
                        RETURNING (extract(epoch FROM seen_at) * 1000000)::bigint""")
                .param("address", address)
                .param("length", LeaseTerms.STORED_LENGTH_US)
                .param("calm", report.calmForUs())
                .param("until", report.databaseUs())
                .query(Long.class)
                .single();
    }
}
