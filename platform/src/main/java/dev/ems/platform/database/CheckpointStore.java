package dev.ems.platform.database;

import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Departed;
import dev.ems.protocol.internal.proto.Snapshot;
import dev.ems.protocol.internal.storage.CheckpointSaves;
import dev.ems.protocol.internal.storage.Epochs;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * Each world's checkpoint, and the avatars that leave it. Every write is one statement that updates the world's row, so
 * it is whole or absent, it is ordered against a change of epoch, and a caller that freezes holds no lock. Every call
 * blocks.
 */
public final class CheckpointStore {
    /** Follows a statement named {@code written}, and does nothing unless that has a row. */
    private static final String SAVE_AVATARS = """
            saves AS (
                SELECT * FROM unnest(:accounts::bigint[], :seats::bigint[], :avatars::bytea[]) s (account, seat, avatar)
                WHERE EXISTS (SELECT FROM written)),
            saved AS (
                INSERT INTO avatars (account, game, seat, avatar)
                SELECT account, :game, seat, avatar FROM saves
                WHERE avatar <> ''::bytea AND account IN (SELECT id FROM accounts) ORDER BY account
                ON CONFLICT (account, game) DO UPDATE SET seat = excluded.seat, avatar = excluded.avatar, saved_at = now()
                WHERE avatars.seat < excluded.seat)
            """;

    private static final String SERVER = "extract(epoch FROM pg_postmaster_start_time())::text";

    /** A checkpoint that lands meanwhile makes a closing start again, and they come seconds apart. */
    private static final int CLOSING_TRIES = 5;

    private record LastCut(long epoch, long written, Snapshot checkpoint) {}

    private final JdbcClient jdbc;

    public CheckpointStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    public Optional<Snapshot> read(long world) {
        return jdbc.sql("SELECT body FROM checkpoints WHERE world = ?")
                .param(world)
                .query((row, index) -> StoredMessages.parse(Snapshot.parser(), row.getBytes(1)))
                .optional();
    }

    /**
     * Stores a checkpoint, saves its leavers and frees their seats, unless a later seat has been given. Returns false, having
     * done none of it, if the epoch is not the newest or the stored checkpoint is a later one.
     *
     * @param server as {@link #server} gave it. Nothing is written to another, which may lack earlier writes
     */
    public boolean write(long world, long epoch, Snapshot checkpoint, String server) {
        return write(world, epoch, checkpoint, server, CheckpointSaves.ofLeavers(checkpoint));
    }

    /**
     * As {@link #write}, and also writes again the seats and the saves that a database has lost in a failover.
     *
     * @param earlierLeavers those of the last checkpoint that landed, whom the world may have forgotten during a long outage
     */
    public boolean writeWhole(
            long world, long epoch, Snapshot checkpoint, List<Departed> earlierLeavers, String server) {
        Snapshot remembering = CheckpointSaves.withLeavers(checkpoint, earlierLeavers);
        List<AvatarSave> seated = CheckpointSaves.ofSeats(remembering);
        jdbc.sql("""
        INSERT INTO seats (account, game, seat, world)
        SELECT account, :game, seat, :world FROM unnest(:accounts::bigint[], :seats::bigint[]) s (account, seat)
        WHERE account IN (SELECT id FROM accounts)
            AND EXISTS (SELECT FROM worlds WHERE id = :world AND epoch = :epoch AND state NOT IN ('CLOSED', 'FAILED'))
        ORDER BY account
        ON CONFLICT (account, game) DO UPDATE SET seat = excluded.seat, world = excluded.world
        WHERE seats.seat < excluded.seat""")
                .param("world", world)
                .param("epoch", epoch)
                .param("game", checkpoint.getSettings().getGame())
                .param("accounts", seated.stream().map(AvatarSave::getAccount).toArray(Long[]::new))
                .param("seats", seated.stream().map(AvatarSave::getSeat).toArray(Long[]::new))
                .update();
        return write(world, epoch, checkpoint, server, CheckpointSaves.ofRecentLeavers(remembering));
    }

    /** A checkpoint that has no avatars to save. */
    public record Plain(long world, long epoch, Snapshot checkpoint, String server) {}

    /** As {@link #write} for each of several worlds, in one statement. Returns those that have landed. It waits for no lock. */
    public Set<Long> writeAll(List<Plain> checkpoints) {
        return jdbc.sql("""
        WITH given AS (
            SELECT * FROM unnest(?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[], ?::bytea[], ?::text[])
                g (world, epoch, history, round, body, server)),
        locked AS (
            SELECT id FROM worlds JOIN given ON world = id AND given.epoch = worlds.epoch
            WHERE state NOT IN ('CLOSED', 'FAILED') AND server = %s FOR NO KEY UPDATE OF worlds SKIP LOCKED),
        fenced AS (
            UPDATE worlds SET checkpoints_written = checkpoints_written + 1 WHERE id IN (SELECT id FROM locked) RETURNING id)
        INSERT INTO checkpoints (world, history, round, body)
        SELECT id, history, round, body FROM fenced JOIN given ON world = id
        ON CONFLICT (world) DO UPDATE
        SET history = excluded.history, round = excluded.round, body = excluded.body, saved_at = now()
        WHERE (checkpoints.history, checkpoints.round) <= (excluded.history, excluded.round)
        RETURNING world""".formatted(SERVER))
                .params(Stream.<Function<Plain, Long>>of(
                                Plain::world,
                                Plain::epoch,
                                one -> one.checkpoint.getHistory(),
                                one -> one.checkpoint.getRound())
                        .map(field -> checkpoints.stream().map(field).toArray(Long[]::new))
                        .toList())
                .param(checkpoints.stream()
                        .map(one -> one.checkpoint.toByteArray())
                        .toArray(byte[][]::new))
                .param(checkpoints.stream().map(Plain::server).toArray(String[]::new))
                .query((row, index) -> row.getLong(1))
                .set();
    }

    /** Names the running PostgreSQL server. A restart or a failover changes it. */
    public String server() {
        return jdbc.sql("SELECT " + SERVER).query(String.class).single();
    }

    private boolean write(long world, long epoch, Snapshot checkpoint, String server, List<AvatarSave> saves) {
        return withSaves("""
        WITH fenced AS (
            UPDATE worlds SET checkpoints_written = checkpoints_written + 1
            WHERE id = :world AND epoch = :epoch AND state NOT IN ('CLOSED', 'FAILED') AND :server = %2$s RETURNING id),
        written AS (
            INSERT INTO checkpoints (world, history, round, body) SELECT id, :history, :round, :body FROM fenced
            ON CONFLICT (world) DO UPDATE
            SET history = excluded.history, round = excluded.round, body = excluded.body, saved_at = now()
            WHERE (checkpoints.history, checkpoints.round) <= (excluded.history, excluded.round) RETURNING world),
        %1$s,
        freed AS (
            UPDATE seats SET world = NULL FROM saves
            WHERE seats.account = saves.account AND game = :game AND seats.seat = saves.seat AND world = :world)
        SELECT count(*) = 1 FROM written""", checkpoint, saves)
                .param("world", world)
                .param("epoch", epoch)
                .param("server", server)
                .param("history", checkpoint.getHistory())
                .param("round", checkpoint.getRound())
                .param("body", checkpoint.toByteArray())
                .query(Boolean.class)
                .single();
    }

    /**
     * Ends a world at its last checkpoint: saves every avatar in that, frees every seat, and fences off the mirrors. A
     * world that has failed keeps the checkpoint, to be reopened. Returns false if the world is not in the state named.
     */
    public boolean endWorld(long world, StoredWorld.State from, StoredWorld.State to) {
        for (int tries = 0; tries < CLOSING_TRIES; tries++) {
            LastCut cut = lastCut(world, from).orElse(null);
            if (cut == null || endAt(cut, world, from, to)) {
                return cut != null;
            }
        }
        return false;
    }

    private Optional<LastCut> lastCut(long world, StoredWorld.State state) {
        return jdbc.sql("""
                        SELECT epoch, checkpoints_written, coalesce(body, '') FROM worlds LEFT JOIN checkpoints ON world = id
                        WHERE id = ? AND state = ?""")
                .params(world, state.name())
                .query((row, index) -> new LastCut(
                        row.getLong(1), row.getLong(2), StoredMessages.parse(Snapshot.parser(), row.getBytes(3))))
                .optional();
    }

    private boolean endAt(LastCut cut, long world, StoredWorld.State from, StoredWorld.State to) {
        return withSaves("""
                        WITH written AS (
                            UPDATE worlds SET state = :to, mirrors = '{}', epoch = epoch + 1,
                                code = CASE WHEN :to = 'FAILED' THEN code END
                            WHERE id = :world AND state = :from AND epoch = :epoch AND checkpoints_written = :written
                            RETURNING id, epoch),
                        fenced AS (INSERT INTO epochs (world, number, body) SELECT id, epoch, :closing FROM written),
                        %s,
                        freed AS (UPDATE seats SET world = NULL FROM written WHERE world = written.id),
                        dropped AS (DELETE FROM checkpoints USING written WHERE world = written.id AND :to = 'CLOSED')
                        SELECT count(*) = 1 FROM written""", cut.checkpoint, CheckpointSaves.ofEveryone(cut.checkpoint))
                .param("world", world)
                .param("from", from.name())
                .param("to", to.name())
                .param("epoch", cut.epoch)
                .param("written", cut.written)
                .param("closing", Epochs.closing(cut.epoch + 1).toByteArray())
                .query(Boolean.class)
                .single();
    }

    /** Play time goes first, since it is safe to report whether or not the rest lands. */
    private JdbcClient.StatementSpec withSaves(String sql, Snapshot checkpoint, List<AvatarSave> saves) {
        new PlayTimeStore(jdbc)
                .meter(saves.stream()
                        .filter(AvatarSave::hasVisit)
                        .map(AvatarSave::getVisit)
                        .toList());
        return jdbc.sql(sql.formatted(SAVE_AVATARS, SERVER))
                .param("game", checkpoint.getSettings().getGame())
                .param("accounts", saves.stream().map(AvatarSave::getAccount).toArray(Long[]::new))
                .param("seats", saves.stream().map(AvatarSave::getSeat).toArray(Long[]::new))
                .param(
                        "avatars",
                        saves.stream()
                                .map(save -> save.getAvatar().toByteArray())
                                .toArray(byte[][]::new));
    }
}
