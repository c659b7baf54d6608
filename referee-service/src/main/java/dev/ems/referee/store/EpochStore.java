package dev.ems.referee.store;

import dev.ems.platform.database.StoredMessages;
import dev.ems.protocol.internal.lease.LeaseTerms;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.storage.WorldFailures;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;

/** A world's epochs and failures. Each write is one statement that locks the world's row. Every call blocks. */
final class EpochStore {
    /** A mirror further behind than this was left out long ago, and needs only the newest. */
    private static final int EPOCHS_KEPT = 256;

    private final JdbcClient jdbc;

    EpochStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    EpochView read(long world, long after) {
        EpochView.Builder view = EpochView.newBuilder();
        jdbc.sql("""
                SELECT failures, failure, body FROM worlds
                LEFT JOIN epochs ON world = id AND number > :after AND (:after > 0 OR number = epoch)
                WHERE id = :world ORDER BY number""").param("world", world).param("after", after).query(row -> {
            view.setFailures(row.getInt("failures"));
            byte[] failure = row.getBytes("failure");
            if (failure != null) {
                view.setLastFailure(StoredMessages.parse(WorldFailure.parser(), failure));
            }
            byte[] body = row.getBytes("body");
            if (body != null) {
                view.addEpochs(StoredMessages.parse(Epoch.parser(), body));
            }
        });
        return view.build();
    }

    /** Stores the epoch only if the one before it is the newest. */
    void propose(long world, Epoch next) {
        proposal(world, next, "true").update();
    }

    /** Also requires that the earlier members can confirm no more, and that the world may start. */
    void proposeFounding(long world, Epoch next, List<Long> earlierMembers) {
        proposal(world, next, """
                state NOT IN ('CLOSED', 'FAILED') AND failures < :most
                AND (failures = 0 OR failed_at + :backOff * 2 ^ (failures - 1) * interval '1 microsecond' <= now())
                AND (SELECT lock_if_unleased(:members::bigint[], now() - :ago * interval '1 microsecond'))""")
                .param("most", WorldFailures.MAX_IN_A_ROW)
                .param("backOff", WorldFailures.FIRST_BACK_OFF_US)
                .param("members", earlierMembers.toArray(Long[]::new))
                .param("ago", LeaseTerms.JUDGED_AGO_US)
                .update();
    }

    private JdbcClient.StatementSpec proposal(long world, Epoch next, String condition) {
        return jdbc.sql("""
                        WITH won AS (UPDATE worlds SET epoch = :number WHERE id = :world AND epoch = :number - 1 AND %s RETURNING id),
                        pruned AS (DELETE FROM epochs USING won WHERE world = won.id AND number <= :number - :kept)
                        INSERT INTO epochs (world, number, body) SELECT id, :number, :body FROM won""".formatted(condition))
                .param("world", world)
                .param("number", next.getNumber())
                .param("kept", EPOCHS_KEPT)
                .param("body", next.toByteArray());
    }

    /** Counts a failure once for each start of the world, however many mirrors report it. */
    void reportFailure(long world, WorldFailure failure) {
        jdbc.sql("""
                        UPDATE worlds SET failure = :body, failed_history = :history, failed_at = now(),
                            failures = CASE WHEN failed_at < now() - :rowGap * interval '1 microsecond' THEN 1
                                WHEN failed_history < :history THEN failures + 1 ELSE failures END
                        WHERE id = :world AND state NOT IN ('CLOSED', 'FAILED') AND (failed_history < :history
                            OR (failed_history = :history AND failed_at < now() - :same * interval '1 microsecond'))""")
                .param("world", world)
                .param("body", failure.toByteArray())
                .param("history", failure.getHistory())
                .param("rowGap", WorldFailures.ROW_GAP_US)
                .param("same", WorldFailures.SAME_FAILURE_US)
                .update();
    }
}
