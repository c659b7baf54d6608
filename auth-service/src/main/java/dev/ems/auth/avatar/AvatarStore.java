package dev.ems.auth.avatar;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.AvatarSave;
import dev.ems.protocol.internal.proto.Visit;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Keeps one avatar for each account and game, and knows which world has it out. */
public final class AvatarStore {
    /**
     * A new seat, and the avatar that it starts from.
     *
     * @param avatar empty if none has been saved
     * @param avatarSeat the seat that saved it, or 0
     */
    public record Seat(long number, ByteString avatar, long avatarSeat) {}

    /** The world that may hold a newer avatar than the saved one, and the last seat that it was given. */
    public record Holder(long world, long seat) {}

    private final JdbcClient jdbc;

    public AvatarStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    /** Empty while another world holds the avatar. */
    public Optional<Seat> nextSeat(long account, String game, long world) {
        Optional<Long> seat = jdbc.sql("""
            INSERT INTO seats (account, game, seat, world) VALUES (?, ?, 1, ?)
            ON CONFLICT (account, game) DO UPDATE SET seat = seats.seat + 1, world = excluded.world
            WHERE seats.world IS NULL OR seats.world = excluded.world OR (SELECT state FROM worlds WHERE id = seats.world) = 'CLOSED'
            RETURNING seat""")
                .params(account, game, world)
                .query((row, index) -> row.getLong(1))
                .optional();
        // A statement of its own, so that it sees a save which freed the seat while the first one waited.
        return seat.map(number -> jdbc.sql("SELECT avatar, seat FROM avatars WHERE account = ? AND game = ?")
                .params(account, game)
                .query((row, index) -> new Seat(number, ByteString.copyFrom(row.getBytes(1)), row.getLong(2)))
                .optional()
                .orElse(new Seat(number, ByteString.EMPTY, 0)));
    }

    public Optional<Holder> holder(long account, String game) {
        return jdbc.sql("SELECT world, seat FROM seats WHERE account = ? AND game = ? AND world IS NOT NULL")
                .params(account, game)
                .query(Holder.class)
                .optional();
    }

    /** Keeps the avatar unless the same or a later seat has saved, and frees the seat unless a later one has been given. */
    public void save(AvatarSave save) {
        if (save.hasVisit()) {
            meter(List.of(save.getVisit()));
        }
        jdbc.sql("""
            WITH freed AS (UPDATE seats SET world = NULL WHERE account = :account AND game = :game AND seat = :seat)
            INSERT INTO avatars (account, game, seat, avatar) SELECT id, :game, :seat, :avatar FROM accounts WHERE id = :account AND :avatar <> ''::bytea
            ON CONFLICT (account, game) DO UPDATE SET seat = excluded.seat, avatar = excluded.avatar, saved_at = now()
            WHERE avatars.seat < excluded.seat""")
                .param("account", save.getAccount())
                .param("game", save.getGame())
                .param("seat", save.getSeat())
                .param("avatar", save.getAvatar().toByteArray())
                .update();
    }

    public void meter(List<Visit> visits) {
        jdbc.sql("""
            INSERT INTO visits (account, id, world, played_us, started_at)
            SELECT v.*, now() - played_us * interval '1 microsecond'
            FROM unnest(?::bigint[], ?::bigint[], ?::bigint[], ?::bigint[]) v (account, id, world, played_us)
            WHERE account IN (SELECT id FROM accounts) ORDER BY account
            ON CONFLICT (account, id) DO UPDATE SET played_us = excluded.played_us WHERE visits.played_us < excluded.played_us""")
                .params(Stream.<Function<Visit, Long>>of(
                                Visit::getAccount, Visit::getId, Visit::getWorld, Visit::getPlayedUs)
                        .map(field -> visits.stream().map(field).toArray(Long[]::new))
                        .toList())
                .update();
    }
}
