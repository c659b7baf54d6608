package dev.ems.referee.store;

import dev.ems.platform.database.Stored;
import dev.ems.protocol.internal.proto.Epoch;
import dev.ems.protocol.internal.proto.EpochView;
import dev.ems.protocol.internal.proto.Snapshot;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * A world's epochs and checkpoint. Each write is one statement that locks the world's row, so a checkpoint from a
 * mirror that has been left out either lands before the next epoch or not at all. Every call blocks.
 */
final class EpochStore {
    /** A mirror further behind than this was left out long ago, and needs only the newest. */
    private static final int EPOCHS_KEPT = 256;

    private final JdbcClient jdbc;

    EpochStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    EpochView read(long world, long after, boolean pulse) {
        if (pulse) {
            jdbc.sql("UPDATE worlds SET pulse = pulse + 1 WHERE id = ? AND epoch = ?")
                    .params(world, after)
                    .update();
        }
        EpochView.Builder view = EpochView.newBuilder();
        jdbc.sql("""
                        SELECT pulse, body FROM worlds
                        LEFT JOIN epochs ON world = id AND number > :after AND (:after > 0 OR number = epoch)
                        WHERE id = :world ORDER BY number""").param("world", world).param("after", after).query(row -> {
            view.setPulse(row.getLong("pulse"));
            byte[] body = row.getBytes("body");
            if (body != null) {
                view.addEpochs(Stored.parse(Epoch.parser(), body));
            }
        });
        return view.build();
    }

    /** Stores the epoch only if the one before it is the newest. */
    void propose(long world, Epoch next) {
        jdbc.sql("""
                        WITH won AS (UPDATE worlds SET epoch = :number WHERE id = :world AND epoch = :number - 1 RETURNING id),
                        pruned AS (DELETE FROM epochs USING won WHERE world = won.id AND number <= :number - :kept)
                        INSERT INTO epochs (world, number, body) SELECT id, :number, :body FROM won""")
                .param("world", world)
                .param("number", next.getNumber())
                .param("kept", EPOCHS_KEPT)
                .param("body", next.toByteArray())
                .update();
    }

    Optional<Snapshot> checkpoint(long world) {
        return jdbc.sql("SELECT body FROM checkpoints WHERE world = ?")
                .param(world)
                .query((row, index) -> Stored.parse(Snapshot.parser(), row.getBytes(1)))
                .optional();
    }

    /** Stores a checkpoint only if the epoch is the newest and the stored checkpoint is not a later one. */
    void writeCheckpoint(long world, long epoch, Snapshot snapshot) {
        jdbc.sql("""
                        INSERT INTO checkpoints (world, history, round, body)
                        SELECT id, ?, ?, ? FROM worlds WHERE id = ? AND epoch = ? FOR SHARE
                        ON CONFLICT (world) DO UPDATE
                        SET history = excluded.history, round = excluded.round, body = excluded.body, saved_at = now()
                        WHERE (checkpoints.history, checkpoints.round) <= (excluded.history, excluded.round)""")
                .params(snapshot.getHistory(), snapshot.getRound(), snapshot.toByteArray(), world, epoch)
                .update();
    }
}
