package dev.ems.auth.avatar;

import com.google.protobuf.ByteString;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Hands out the one avatar of each account and game, and knows which world has it. Checkpoints give it back. */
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
            WHERE seats.world IS NULL OR seats.world = excluded.world OR (SELECT state FROM worlds WHERE id = seats.world) IN ('CLOSED', 'FAILED')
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
}
