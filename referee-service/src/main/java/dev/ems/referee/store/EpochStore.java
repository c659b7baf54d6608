package dev.ems.referee.store;

import dev.ems.platform.database.StoredMessages;
import dev.ems.protocol.internal.lease.LeaseTerms;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Member;
import dev.ems.protocol.internal.proto.WorldDefinition;
import dev.ems.protocol.internal.proto.WorldFailure;
import dev.ems.protocol.internal.storage.WorldFailures;
import java.util.List;
import java.util.Optional;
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

    /** A world's newest epoch, and the history and round of its checkpoint. */
    record Position(long epoch, long history, long round) {}

    /** Empty if there is no such world. The secret tells it from another that has been given the same id. */
    Optional<Position> position(WorldDefinition world) {
        return jdbc.sql("""
        SELECT epoch, coalesce(history, 0), coalesce(round, 0) FROM worlds LEFT JOIN checkpoints ON world = id
        WHERE id = ? AND secret = ?""")
                .params(world.getId(), world.getSecret().toByteArray())
                .query((row, index) -> new Position(row.getLong(1), row.getLong(2), row.getLong(3)))
                .optional();
    }

    Optional<Epoch> find(long world, long number) {
        return jdbc.sql("SELECT body FROM epochs WHERE world = ? AND number = ?")
                .params(world, number)
                .query((row, index) -> StoredMessages.parse(Epoch.parser(), row.getBytes(1)))
                .optional();
    }

    /**
     * Stores epochs, oldest first, that the database once held, and places the world where the last of them has it. Returns false
     * if the stored epoch is not the one named.
     */
    boolean restore(long world, long newest, List<Epoch> lost) {
        return jdbc.sql("""
        WITH won AS (
            UPDATE worlds SET epoch = :last, wanted_at = now(), mirrors = :mirrors::text[],
                                state = CASE WHEN state = 'ASLEEP' THEN 'AWAKE' ELSE state END
                            WHERE id = :world AND epoch = :newest AND state NOT IN ('CLOSED', 'FAILED')
            RETURNING id)
        INSERT INTO epochs (world, number, body)
        SELECT id, number, body FROM won, unnest(:numbers::bigint[], :bodies::bytea[]) e (number, body)""")
                        .param("world", world)
                        .param("newest", newest)
                        .param(
                                "mirrors",
                                lost.get(lost.size() - 1).getMembersList().stream()
                                        .map(Member::getMirror)
                                        .distinct()
                                        .toArray(String[]::new))
                        .param("last", lost.get(lost.size() - 1).getNumber())
                        .param("numbers", lost.stream().map(Epoch::getNumber).toArray(Long[]::new))
                        .param("bodies", lost.stream().map(Epoch::toByteArray).toArray(byte[][]::new))
                        .update()
                > 0;
    }
}
