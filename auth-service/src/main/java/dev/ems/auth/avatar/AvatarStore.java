package dev.ems.auth.avatar;

import com.google.protobuf.ByteString;
import dev.ems.protocol.internal.proto.AvatarSave;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Keeps one avatar for each account and game. */
public final class AvatarStore {

    /**
     * A new seat, and the avatar that it starts from.
     *
     * @param avatar empty if none has been saved
     * @param avatarSeat the seat that saved it, or 0
     */
    public record Seat(long number, ByteString avatar, long avatarSeat) {}

    private final JdbcClient jdbc;

    public AvatarStore(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    public Seat nextSeat(long account, String game) {
        return jdbc.sql("""
                        WITH raised AS (
                            INSERT INTO seats (account, seat) VALUES (?, 1)
                            ON CONFLICT (account) DO UPDATE SET seat = seats.seat + 1 RETURNING account, seat)
                        SELECT raised.seat, coalesce(avatar, ''), coalesce(avatars.seat, 0)
                        FROM raised LEFT JOIN avatars ON avatars.account = raised.account AND game = ?""")
                .params(account, game)
                .query((row, index) -> new Seat(row.getLong(1), ByteString.copyFrom(row.getBytes(2)), row.getLong(3)))
                .single();
    }

    /** Does nothing if the same or a later seat has saved, or if the account is gone. */
    public void save(AvatarSave save) {
        jdbc.sql("""
                        INSERT INTO avatars (account, game, seat, avatar) SELECT id, ?, ?, ? FROM accounts WHERE id = ?
                        ON CONFLICT (account, game) DO UPDATE
                        SET seat = excluded.seat, avatar = excluded.avatar, saved_at = now()
                        WHERE avatars.seat < excluded.seat""")
                .params(save.getGame(), save.getSeat(), save.getAvatar().toByteArray(), save.getAccount())
                .update();
    }
}
